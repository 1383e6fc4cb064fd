"""The audit of `graphql-http`, and the `graphql-ws` client. The steps are in the two scripts."""

from pathlib import Path

from support import run


def test_http_audit(server):
    script = Path(__file__).with_name("graphql_http.mjs")
    run("node", "--test-reporter=spec", script, env={"ENDPOINT": f"{server.url}/query"})


def test_websocket(server, alice, project):
    alice.publish("project", project)
    world = {"ENDPOINT": f"{server.url}/query", "TOKEN": alice.token}
    run("node", "--test-reporter=spec", Path(__file__).with_name("graphql_ws.mjs"), env=world)
