"""The `spinney` binary, serving a directory of its own on a free loopback port."""

import json
import os
import re
import subprocess
from dataclasses import dataclass

import requests

from .process import PATIENCE_SECONDS, eventually, isolated_environment, run

ALL_SCOPES = "repo:write,user:write"
PASSWORD = "correct horse battery"


class Server:
    """Serves inside a `with` block. Settings go by their names, as in `max_push="1MiB"`."""

    def __init__(self, home, **settings):
        settings = {"data": home / "data", "rate_limit": 0, "ssh_listen": "off", **settings}
        self._variables = {f"SPINNEY_{key.upper()}": str(value) for key, value in settings.items()}
        self._binary = os.environ["SPINNEY_BIN"]
        self._log = home / "log"

    def __enter__(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [self._binary, "serve", "--listen", "127.0.0.1:0"],
                env=isolated_environment(**self._variables),
                stdout=subprocess.DEVNULL,
                stderr=log,
            )
        try:
            self.url = eventually("the server listens", self._announced_url)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        # pytest shows this beside a failure only.
        print(f"--- the end of {self._log}", *self.log().splitlines()[-20:], sep="\n")

    def _announced_url(self):
        assert self._process.poll() is None, "the server ended while starting"
        found = re.search(r"listening on (http://[\d.]+:\d+)\D", self.log())
        return found and found[1]

    def log(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def cli(self, *arguments, stdin=""):
        """Runs a `spinney` command on this server's data, and returns what it printed."""
        return run(self._binary, *arguments, stdin=stdin, env=self._variables)

    def user(self, name, password=None):
        """A new user, with a token that has every scope short of `admin`."""
        flags = ["--password-stdin"] if password else []
        email = f"{name}@example.com"
        self.cli("user", "add", name, "--email", email, *flags, stdin=password or "")
        return User(self, name, self.cli("token", "add", name, "--scopes", ALL_SCOPES))

    def organization(self, name, owner):
        self.cli("org", "add", name, "--owner", owner.name)


@dataclass(frozen=True)
class User:
    """Prepares and inspects a server without the client under test."""

    server: Server
    name: str
    token: str

    def request(self, method, path, body=None):
        """The JSON reply to a request that must succeed, or `None` if it is empty."""
        reply = requests.request(
            method,
            self.server.url + path,
            json=body,
            headers={"Authorization": f"Bearer {self.token}"},
            timeout=PATIENCE_SECONDS,
        )
        assert reply.ok, f"{method} {path} answered {reply.status_code}: {reply.text}"
        return reply.json() if reply.content else None

    def register_client(self, name, redirect_uri, *, public):
        """A new OAuth client's `client_id` and `client_secret`."""
        flags = ["--owner", self.name, "--redirect-uri", redirect_uri]
        flags += ["--public"] if public else []
        return json.loads(self.server.cli("client", "add", name, *flags))

    def remote(self, full_name):
        """The address at which git reaches a repository as this user."""
        origin = self.server.url.replace("://", f"://{self.name}:{self.token}@")
        return f"{origin}/{full_name}.git"

    def publish(self, name, work_tree):
        """Pushes `work_tree` to a new public repository, and returns its anonymous address."""
        created = self.request("POST", "/api/v1/user/repos", {"name": name, "private": False})
        work_tree.push(self.remote(created["full_name"]))
        return created["clone_url"]
