"""graphql-js judges the replies to generated documents. The work is done in `oracle/`."""

import json
import os
from pathlib import Path

import pytest

from support import run

SEED = os.environ.get("ORACLE_SEED", "1")
SCALE = int(os.environ.get("ORACLE_SCALE", "1"))


@pytest.fixture
def start_world(start_server, project):
    """Starts a server that holds what `oracle/samples.mjs` names, and returns its user `alice`."""
    project.commit("Add odd files\n\nReviewed-by: Bob", {'é "😀" \\.md': "odd\n", "zero": "\0"})

    def start():
        server = start_server(max_query_cost=10**15)
        alice, bob = server.user("alice"), server.user("bob")
        server.organization("acme", owner=alice)
        alice.publish("project", project)
        alice.request("PUT", "/api/v1/repos/alice/project/collaborators/bob", {})
        alice.request("POST", "/api/v1/orgs/acme/repos", {"name": "project"})
        bob.request("POST", "/api/v1/repos/alice/project/forks", {})
        bob.request("POST", "/api/v1/user/repos", {"name": "secret", "private": True})
        return alice

    return start


def node_ids(user):
    query = """{ repository(owner: "alice", name: "project") {
        owner { ... on Node { nodeId } } HEAD { nodeId }
        tree { nodeId } path(path: "src") { nodeId }
    } }"""
    nodes = user.request("POST", "/query", {"query": query})["data"]["repository"]
    return [node["nodeId"] for node in nodes.values()]


def compare(kind, documents, project, user, reference):
    """Fails unless `user`'s server agrees with graphql-js over the values of `reference`'s."""
    world = {
        "KIND": kind,
        "SEED": SEED,
        "DOCUMENTS": str(documents * SCALE),
        "SERVER": f"{user.server.url}/query",
        "TOKEN": user.token,
        "REFERENCE_SERVER": f"{reference.server.url}/query",
        "REFERENCE_TOKEN": reference.token,
        "COMMIT": project.id_of("HEAD"),
        "BLOB": project.id_of("HEAD:README.md"),
        "NODE_IDS": " ".join(node_ids(user)),
    }
    script = Path(__file__).with_name("oracle") / "main.mjs"
    report = json.loads(run("node", script, env=world, timeout=600 * SCALE))
    found = sorted(report.pop("disagreements"), key=lambda one: len(one["request"]["query"]))
    shortest = "\n\n".join(json.dumps(one) for one in found[:5])
    if found:
        pytest.fail(f"{len(found)} disagreements. The shortest:\n\n{shortest}", pytrace=False)
    assert report["valid"] > documents * 0.4
    assert documents * 0.1 < report["withErrors"] < report["valid"] * 0.8
    return report


def test_queries(start_world, project):
    alice = start_world()
    report = compare("query", 2000, project, alice, reference=alice)
    assert [reason for reason, count in report["refusedFor"].items() if count == 0] == []


def test_mutations(start_world, project):
    """graphql-js runs its mutations on a second server, which must end in the same state."""
    compare("mutation", 400, project, start_world(), reference=start_world())
