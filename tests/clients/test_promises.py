"""A program written against any release still works. `tests/released/record` makes the samples."""

import json
import tarfile
from pathlib import Path

import pytest
from graphql import build_schema, find_breaking_changes

from openapi_breaks import breaks

ROOT = Path(__file__).parents[2]
RELEASES = sorted((ROOT / "tests/released").glob("*.tar.gz"))


def current(name):
    return (ROOT / name).read_text(encoding="utf-8")


def released(name):
    assert RELEASES
    for release in RELEASES:
        with tarfile.open(release) as archive:
            yield archive.extractfile(name).read().decode()


def graphql_breaks(old, new):
    return [each.description for each in find_breaking_changes(*map(build_schema, (old, new)))]


def test_the_graphql_schema_keeps_what_was_released():
    for old in released("schema.graphql"):
        assert graphql_breaks(old, current("schema.graphql")) == []


def test_the_openapi_document_keeps_what_was_released():
    for old in released("openapi.json"):
        assert breaks(json.loads(old), json.loads(current("openapi.json"))) == []


def test_a_graphql_break_is_noticed():
    schema = current("schema.graphql")
    [found] = graphql_breaks(schema, schema.replace("starCount: Int!", "starCount: Int"))
    assert "starCount" in found


def _model(document, name):
    return document["components"]["schemas"][name]


def _listing(document):
    return document["paths"]["/api/v1/user/repos"]["get"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda it: it["paths"].pop("/api/v1/user/repos"), "GET /api/v1/user/repos is gone"),
        (lambda it: _listing(it)["parameters"].pop(), "query per_page is gone"),
        (lambda it: _listing(it)["parameters"][0].update(required=True), "page is now required"),
        (lambda it: _listing(it)["responses"].pop("200"), "no longer answers 200"),
        (lambda it: _listing(it)["security"].pop(), "no longer admits anonymous"),
        (lambda it: _model(it, "Repository")["properties"].pop("id"), "200[].id is gone"),
        (lambda it: _model(it, "Repository")["required"].remove("id"), "id is now optional"),
        (lambda it: _model(it, "User")["properties"]["id"].update(type="null"), "may now be null"),
        (lambda it: _model(it, "Flag").update(type="integer"), "no longer takes boolean"),
        (lambda it: _model(it, "NewRepository")["required"].append("x"), "x is now required"),
    ],
)
def test_an_openapi_break_is_noticed(change, expected):
    old, new = (json.loads(current("openapi.json")) for _ in range(2))
    change(new)
    assert expected in "\n".join(breaks(old, new))


def test_an_openapi_addition_is_no_break():
    old, new = (json.loads(current("openapi.json")) for _ in range(2))
    old["paths"].pop("/api/v1/user")
    _listing(old)["parameters"].pop()
    _model(old, "Repository")["properties"].pop("id")
    _model(old, "Repository")["required"].remove("id")
    assert breaks(old, new) == []
