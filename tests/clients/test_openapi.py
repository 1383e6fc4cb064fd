"""Schemathesis, against the document that the server itself hands out."""

import os

import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from openapi_world import World

SEED = int(os.environ.get("FUZZ_SEED", "1"))
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "15"))
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]


def test_every_reply_is_in_the_document(server, alice, bob, project, upstream, site, subtests):
    schema = schemathesis.openapi.from_url(f"{server.url}/api/openapi.json")
    schema.validate()
    schema.config.generation.update(with_security_parameters=False)
    operations = [result.ok() for result in schema.get_all_operations()]
    assert operations

    world = World(alice, bob, project, upstream, site.url)
    with requests.Session() as session:

        def send(case, token=alice.token):
            world.confine(case)
            headers = {"Authorization": f"Bearer {token}"} if token else {}
            reply = case.call(server.url, session, headers, max_redirects=0)
            case.validate_response(reply, checks=CHECKS)
            if token == alice.token and reply.status_code < 300 and can_remove(case.operation):
                world.renew()
            return reply

        # Reads come first, so that no write has taken away what they look for.
        for operation in sorted(operations, key=is_write):
            with subtests.test(operation.label):
                if is_write(operation):
                    world.renew()
                # A run that only ever met refusals would prove little.
                reply = send(world.good_case(operation))
                assert reply.status_code < 300, f"a good request was refused: {reply.text}"
                for token in (bob.token, "wrong", None):
                    send(world.good_case(operation), token)
                fuzz(operation, world, send)

    assert "panicked" not in server.log()


def is_write(operation):
    return operation.method.upper() != "GET"


def can_remove(operation):
    """Whether it deletes, archives or gives away the repository that later requests need."""
    is_whole = operation.path.endswith(("/{repo}", "/transfer"))
    return is_write(operation) and is_whole and "/starred/" not in operation.path


def fuzz(operation, world, send):
    """Sends generated requests, valid and not. Most are aimed at things that exist."""

    # Requests change the server, so replaying one in order to shrink it would mislead.
    @seed(SEED)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(
        st.one_of(operation.as_strategy(mode) for mode in GenerationMode),
        st.randoms(use_true_random=True),
    )
    def attempt(case, random):
        world.aim(case, random)
        send(case)

    attempt()
