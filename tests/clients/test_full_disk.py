"""A real full disk: a small tmpfs, in namespaces of the test's own."""

import os
import shlex
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
import requests

from support import PATIENCE_SECONDS, Server, remote_refs, run


@pytest.fixture
def volume(tmp_path, monkeypatch):
    """The volume's root as this process reaches it. spinney finds it at `tmp_path / "volume"`."""
    (tmp_path / "volume").mkdir()
    script = 'mount -t tmpfs -o size=16m tmpfs "$0" && echo mounted && exec cat'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path / "volume"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"mounted\n", "this test needs user namespaces"
        enter = f"nsenter --target {holder.pid} --user --mount --preserve-credentials"
        wrapper, binary = tmp_path / "spinney", shlex.quote(os.environ["SPINNEY_BIN"])
        wrapper.write_text(f'#!/bin/sh\nexec {enter} {binary} "$@"\n')
        wrapper.chmod(0o700)
        monkeypatch.setenv("SPINNEY_BIN", str(wrapper))
        yield Path(f"/proc/{holder.pid}/root{tmp_path}/volume")


def test_a_full_disk_refuses_writes_and_harms_nothing(volume, project, tmp_path):
    with Server(tmp_path, data=tmp_path / "volume/data", maintenance_delay="1y") as server:
        alice = server.user("alice")
        url, tip = alice.publish("project", project), project.id_of("HEAD")
        project.commit("Add more", {"more": "text"})
        with suppress(OSError), (volume / "ballast").open("wb", buffering=0) as ballast:
            while ballast.write(bytes(4096)):
                pass

        def send(method, path, body):
            headers = {"Authorization": f"Bearer {alice.token}"}
            options = {"json": body, "headers": headers, "timeout": PATIENCE_SECONDS}
            return requests.request(method, server.url + path, **options)

        change = 'branch: "trunk", message: "m", changes: { path: "a", text: "b" }'
        commit = {"query": f"mutation {{ createCommit(repoId: 1, {change}) {{ id }} }}"}
        for refused in [
            send("POST", "/api/v1/user/repos", {"name": "new"}),
            send("PATCH", "/api/v1/repos/alice/project", {"description": "new"}),
            send("POST", "/query", commit),
        ]:
            assert (refused.status_code, "disk is full" in refused.text) == (503, True), (
                refused.text
            )
        with pytest.raises(AssertionError, match=r"disk is full|No space left"):
            project.push(alice.remote("alice/project"))
        run("git", "clone", url, tmp_path / "clone")
        assert alice.request("GET", "/api/v1/repos/alice/project/commits")[0]["sha"] == tip

        (volume / "ballast").unlink()
        project.push(alice.remote("alice/project"))
        assert remote_refs(url)["HEAD"] == project.id_of("HEAD")
        alice.request("POST", "/api/v1/user/repos", {"name": "new"})
        assert server.cli("check").startswith("No damage")
