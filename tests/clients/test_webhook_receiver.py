"""`examples/webhook_receiver.rs`, with a real server as its sender."""

import json
import os
import subprocess
from pathlib import Path
from threading import Timer

import pytest
import requests

from support import PATIENCE_SECONDS, isolated_environment


@pytest.fixture
def example(alice):
    """The address that the example listens at, and what it prints from then on."""
    program = Path(os.environ["SPINNEY_EXAMPLES"], "webhook_receiver")
    assert program.exists(), f"no program at {program}: run cargo build --examples"
    key = alice.request("GET", "/query/api-meta.json")["webhook-pubkey"]
    command = [program, key, "--listen", "127.0.0.1:0"]
    options = {"env": isolated_environment(), "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, **options) as process:
        watchdog = Timer(PATIENCE_SECONDS, process.kill)
        watchdog.start()
        try:
            yield process.stdout.readline().split()[-1], process.stdout
        finally:
            watchdog.cancel()
            process.kill()


def create_heard_at(url, alice):
    alice.request("POST", "/api/user/webhooks", {"url": url, "events": ["repo:create"]})
    return alice.request("POST", "/api/repos", {"name": "demo", "description": "Grüße"})


def test_a_signed_payload_is_printed(example, alice):
    url, printed = example
    created = create_heard_at(url, alice)
    assert json.loads(printed.readline()) == created


def test_an_altered_payload_is_refused(example, alice, site):
    url, _ = example
    create_heard_at(site.url, alice)
    headers, body = site.posts.get(timeout=PATIENCE_SECONDS)
    signed = {name.lower(): value for name, value in headers.items() if "payload" in name.lower()}

    def status(body, headers):
        return requests.post(url, body, headers=headers, timeout=PATIENCE_SECONDS).status_code

    assert status(body, signed) == 200
    assert status(body.replace(b"demo", b"dome"), signed) == 401
    assert status(body, {**signed, "x-payload-nonce": "0" * 16}) == 401
    assert status(body, {}) == 401
