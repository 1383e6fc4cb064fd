"""Fixtures for every suite. Each test gets servers, users and repositories of its own."""

from contextlib import ExitStack

import pytest

from support import PASSWORD, Server, Site, Tab, WorkTree, chromium


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    """Everything here is on loopback, which a developer's proxy cannot reach."""
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def start_server(tmp_path_factory):
    """Starts one more server with the given settings, until the test ends."""
    with ExitStack() as running:
        yield lambda **settings: running.enter_context(
            Server(tmp_path_factory.mktemp("server"), **settings)
        )


@pytest.fixture
def server(start_server):
    """The server under test. It may dial loopback, where `upstream` is."""
    return start_server(allow_private_targets="true")


@pytest.fixture
def alice(server):
    """A user who owns the organization `acme`."""
    user = server.user("alice")
    server.organization("acme", owner=user)
    return user


@pytest.fixture
def bob(server):
    return server.user("bob")


@pytest.fixture
def project(tmp_path):
    """A local repository: two commits on `trunk`, the first also `feature/x` and the tag `v1`."""
    tree = WorkTree(tmp_path / "project")
    tree.commit("Add the README", {"README.md": "# Project\n\nGrüße\n"})
    tree.git("branch", "feature/x")
    tree.git("tag", "--annotate", "--message", "Version 1", "v1")
    tree.commit("Add the code", {"src/main.rs": "fn main() {}\n"})
    return tree


@pytest.fixture
def upstream(start_server, project):
    """The address of `project` on a second server, to migrate from."""
    return start_server().user("origin").publish("project", project)


@pytest.fixture
def carol(server):
    """A user who can sign in with `PASSWORD`, and owns the private `diary` and `notes`."""
    user = server.user("carol", PASSWORD)
    for name in ("diary", "notes"):
        user.request("POST", "/api/v1/user/repos", {"name": name, "private": True})
    return user


@pytest.fixture
def site():
    """A third party's site, on another origin."""
    with Site() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def open_tab(browser, start_server):
    """Opens a tab with cookies of its own. Errors left in its console fail the test.

    Asking for `start_server` closes the tabs before the servers that they are still loading from.
    """
    with ExitStack() as tabs:
        yield lambda **options: tabs.enter_context(Tab(browser, **options))


@pytest.fixture
def tab(open_tab):
    """A tab that runs no scripts."""
    return open_tab(javascript=False)
