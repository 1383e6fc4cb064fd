"""Octokit, against `/api/v1`. The steps are in `octokit.mjs`."""

from pathlib import Path

from support import run


def test_life_cycle(server, alice, bob, project, upstream):
    world = {
        "BASE_URL": f"{server.url}/api/v1",
        "ALICE_TOKEN": alice.token,
        "BOB_TOKEN": bob.token,
        "REMOTE": alice.remote("alice/demo"),
        "UPSTREAM": upstream,
    }
    script = Path(__file__).with_name("octokit.mjs")
    run("node", "--test-reporter=spec", script, cwd=project.path, env=world)
