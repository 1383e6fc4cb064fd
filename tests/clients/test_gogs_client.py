"""gogs-client, against `/gogs/api/v1` and `/api/v1`."""

import pytest
from gogs_client import ApiFailure, GogsApi, Token, UsernamePassword

from support import eventually, remote_refs


@pytest.fixture(params=["/gogs", ""], ids=["gogs", "shared"])
def prefix(request):
    return request.param


@pytest.fixture
def api(server, prefix):
    return GogsApi(server.url + prefix)


@pytest.fixture
def auth(alice, prefix):
    # The client sends a `Token` in the query, which only `/gogs` reads.
    return Token(alice.token) if prefix else UsernamePassword(alice.name, alice.token)


def test_sign_in(api, auth):
    assert api.authenticated_user(auth).username == "alice"
    assert api.get_user(auth, "alice").email == "alice@example.com"
    assert not api.valid_authentication(UsernamePassword("alice", "wrong"))


@pytest.mark.parametrize("organization", [None, "acme"])
def test_create_and_delete(api, auth, organization):
    owner = organization or "alice"
    repo = api.create_repo(
        auth,
        "demo",
        description="First cut",
        auto_init=True,
        gitignore_templates=["Go", "SublimeText"],
        license_template="Apache v2 License",
        readme_template="Default",
        organization=organization,
    )
    assert (repo.full_name, repo.owner.username, repo.private) == (f"{owner}/demo", owner, False)
    assert repo.permissions.admin
    assert api.get_repo(auth, owner, "demo").description == "First cut"
    branch = api.get_branch(auth, owner, "demo", repo.default_branch)
    assert branch.commit.id == remote_refs(repo.urls.clone_url)["HEAD"]
    assert "Apache License" in api.get(f"/repos/{owner}/demo/raw/{branch.name}/LICENSE", auth).text

    api.delete_repo(auth, owner, "demo")
    assert not api.repo_exists(auth, owner, "demo")


def test_branches(api, auth, alice, project):
    alice.publish("demo", project)
    assert {each.name: each.commit.id for each in api.get_branches(auth, "alice", "demo")} == {
        name: project.id_of(name) for name in ("feature/x", "trunk")
    }
    assert api.get_branch(auth, "alice", "demo", "feature/x").commit.message == "Add the README\n"


def test_a_fork_has_a_whole_parent(api, auth, alice, bob, project):
    bob.publish("demo", project)
    alice.request("POST", "/api/v1/repos/bob/demo/forks")
    fork = api.get_repo(auth, "alice", "demo")
    assert (fork.fork, fork.parent.full_name) == (True, "bob/demo")


def test_migrate(api, auth, upstream):
    repo = api.migrate_repo(auth, upstream, api.authenticated_user(auth).id, "moved")
    assert (repo.full_name, repo.default_branch, repo.empty) == ("alice/moved", "trunk", False)
    assert remote_refs(repo.urls.clone_url) == remote_refs(upstream)


def test_mirror_and_sync(api, auth, start_server, project):
    origin = start_server().user("origin")
    source = origin.publish("project", project)
    mirror = api.migrate_repo(auth, source, api.authenticated_user(auth).id, "copy", mirror=True)

    tip = project.commit("Add news", {"NEWS": "Mirrors sync.\n"})
    project.push(origin.remote("origin/project"))
    api.post("/repos/alice/copy/mirror-sync", auth)
    eventually("the mirror follows", lambda: remote_refs(mirror.urls.clone_url)["HEAD"] == tip)


def test_errors_name_the_cause(api, auth):
    with pytest.raises(ApiFailure, match="name") as refused:
        api.create_repo(auth, "not a name")
    assert refused.value.status_code == 422


def test_gogs_lists_are_whole_and_keep_case(server, alice):
    # The client follows no `Link`, and a page of `/api/v1` holds 30.
    api, auth = GogsApi(f"{server.url}/gogs"), Token(alice.token)
    names = [f"Repo-{number:02}" for number in range(31)]
    for name in names:
        api.create_repo(auth, name)
    assert sorted(repo.name for repo in api.get_user_repos(auth, "alice")) == names
    assert alice.token not in server.log()
