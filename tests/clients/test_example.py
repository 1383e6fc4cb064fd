"""`examples/integration.rs`, with a browser as its user."""

import json
import os
import subprocess
from contextlib import ExitStack
from pathlib import Path
from threading import Timer

import pytest

from support import PATIENCE_SECONDS, isolated_environment


@pytest.fixture
def start_example(server, alice):
    """Starts the example. Returns it, with the words of the line that tells its user what to do."""
    program = Path(os.environ["SPINNEY_EXAMPLES"], "integration")
    assert program.exists(), f"no program at {program}: run cargo build --examples"
    client = alice.register_client("Lister", "http://127.0.0.1/callback", public=True)

    def start(*flags):
        example = subprocess.Popen(
            [program, server.url, client["client_id"], *flags],
            env=isolated_environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        running.enter_context(example)
        running.callback(example.kill)
        watchdog = Timer(PATIENCE_SECONDS, example.kill)
        watchdog.start()
        running.callback(watchdog.cancel)
        line = example.stdout.readline()
        assert line.startswith("Open "), line
        return example, line.split()

    with ExitStack() as running:
        yield start


def assert_ran_to_the_end(example, tab, server):
    output = example.stdout.read()
    assert example.wait() == 0, output
    authorized, refreshed, revoked = output.splitlines()
    for data in (authorized.removeprefix("Authorized: "), refreshed.removeprefix("Refreshed: ")):
        me = json.loads(data)["me"]
        assert me["username"] == "carol"
        assert {each["name"] for each in me["repositories"]["results"]} == {"diary", "notes"}
    assert revoked == "Revoked."
    assert tab.page.goto(f"{server.url}/-/settings").ok
    assert "Lister" not in tab.page.inner_text("main")


def test_code_with_pkce_on_any_loopback_port(start_example, tab, carol, server):
    example, (_, address) = start_example()
    tab.page.goto(address)
    tab.sign_in(carol)
    tab.decide("allow")
    assert_ran_to_the_end(example, tab, server)


def test_device(start_example, tab, carol, server):
    example, (_, address, *_, code) = start_example("--device")
    tab.page.goto(address)
    tab.sign_in(carol)
    tab.enter_device_code(code)
    tab.decide("allow")
    assert_ran_to_the_end(example, tab, server)


def test_a_refusal_is_reported(start_example, tab, carol):
    example, (_, address) = start_example()
    tab.page.goto(address)
    tab.sign_in(carol)
    tab.decide("deny")
    assert "access_denied" in example.stdout.read()
    assert example.wait() == 1
