"""PyGithub, against `/api/v1`."""

import pytest
from github import (
    Auth,
    BadCredentialsException,
    Github,
    GithubException,
    UnknownObjectException,
)

from support import remote_refs


def connect(server, token):
    # Retries would hide a 5xx, and the pauses are for GitHub's own limits.
    return Github(
        base_url=f"{server.url}/api/v1",
        auth=Auth.Token(token),
        per_page=2,
        retry=None,
        seconds_between_requests=None,
        seconds_between_writes=None,
    )


@pytest.fixture
def github(server, alice):
    return connect(server, alice.token)


@pytest.fixture
def bobs_github(server, bob):
    return connect(server, bob.token)


@pytest.fixture
def repo(github, alice, project):
    alice.publish("demo", project)
    return github.get_repo("alice/demo")


def test_create_edit_and_delete(github):
    repo = github.get_user().create_repo(
        "demo", "First cut", auto_init=True, license_template="mit", gitignore_template="Go"
    )
    assert (repo.full_name, repo.owner.login, repo.private) == ("alice/demo", "alice", True)
    assert repo.permissions.admin
    assert repo.created_at.tzinfo is not None
    assert {entry.name for entry in repo.get_contents("")} == {".gitignore", "LICENSE", "README.md"}

    repo.edit(description="Second cut", private=False, has_issues=False)
    repo = github.get_repo("alice/demo")
    assert (repo.description, repo.private, repo.has_issues) == ("Second cut", False, False)

    repo.edit(name="renamed")
    assert github.get_repo("alice/demo").full_name == "alice/renamed"

    repo.delete()
    with pytest.raises(UnknownObjectException):
        github.get_repo("alice/renamed")


def test_page_through_lists(github):
    names = [f"repo-{number}" for number in range(5)]
    organization = github.get_organization("acme")
    for name in names:
        github.get_user().create_repo(name)
        organization.create_repo(name)

    for owner in (github.get_user(), github.get_user("alice"), organization):
        assert sorted(repo.full_name for repo in owner.get_repos()) == [
            f"{owner.login}/{name}" for name in names
        ]
        assert owner.get_repos().totalCount == len(names)
    assert [member.login for member in organization.get_members()] == ["alice"]


def test_topics(repo):
    repo.replace_topics(["Rust", "git", "rust"])
    assert sorted(repo.get_topics()) == ["git", "rust"]
    repo.replace_topics([])
    assert repo.get_topics() == []


def test_collaborators(repo, bobs_github):
    repo.edit(private=True)
    repo.add_to_collaborators("bob")
    assert repo.get_collaborator_permission("bob") == "read"

    repo.add_to_collaborators("bob", "push")
    assert repo.has_in_collaborators("bob")
    assert [user.login for user in repo.get_collaborators()] == ["bob"]
    assert repo.get_collaborator_role_name("bob") == "write"
    permissions = bobs_github.get_repo("alice/demo").permissions
    assert (permissions.pull, permissions.push, permissions.admin) == (True, True, False)

    repo.remove_from_collaborators("bob")
    assert not repo.has_in_collaborators("bob")
    with pytest.raises(UnknownObjectException):
        bobs_github.get_repo("alice/demo")


def test_readme_and_contents(repo, project):
    readme = repo.get_readme(ref="feature/x")
    assert readme.decoded_content == (project.path / "README.md").read_bytes()

    # A listing has no content, so PyGithub fetches it from the entry's `url`.
    [file] = repo.get_contents("src")
    assert (file.path, file.sha) == ("src/main.rs", project.id_of("trunk:src/main.rs"))
    assert file.decoded_content == (project.path / "src/main.rs").read_bytes()


def test_branches_and_tags(repo, project):
    assert {branch.name: branch.commit.sha for branch in repo.get_branches()} == {
        name: project.id_of(name) for name in ("feature/x", "trunk")
    }
    assert repo.get_branch("feature/x").commit.sha == project.id_of("feature/x")
    assert [(tag.name, tag.commit.sha) for tag in repo.get_tags()] == [
        ("v1", project.id_of("v1^{commit}"))
    ]


def test_fork_and_sync(repo, bobs_github, alice, project):
    fork = bobs_github.get_repo("alice/demo").create_fork()
    assert (fork.full_name, fork.fork, fork.parent.full_name) == ("bob/demo", True, "alice/demo")
    repo.create_fork(organization="acme", name="copy")
    assert sorted(each.full_name for each in repo.get_forks()) == ["acme/copy", "bob/demo"]

    tip = project.commit("Add news", {"NEWS": "Forks sync.\n"})
    project.push(alice.remote("alice/demo"))
    assert fork.merge_upstream("trunk").merge_type == "fast-forward"
    assert fork.get_branch("trunk").commit.sha == tip
    assert fork.merge_upstream("trunk").message == "already up to date"


def test_star(repo, bobs_github):
    me, starred = bobs_github.get_user(), bobs_github.get_repo("alice/demo")
    me.add_to_starred(starred)
    assert me.has_in_starred(starred)
    assert [each.full_name for each in me.get_starred()] == ["alice/demo"]
    assert [user.login for user in repo.get_stargazers()] == ["bob"]
    assert bobs_github.get_repo("alice/demo").stargazers_count == 1

    me.remove_from_starred(starred)
    assert not me.has_in_starred(starred)


def test_migrate(github, upstream):
    # GitHub has no such call, so it goes through PyGithub's own way to send any request.
    body = {"clone_addr": upstream, "uid": github.get_user().id, "repo_name": "moved"}
    github.requester.requestJsonAndCheck("POST", "/repos/migrate", input=body)
    assert remote_refs(github.get_repo("alice/moved").clone_url) == remote_refs(upstream)


def test_errors_have_their_types(server, github, repo):
    with pytest.raises(BadCredentialsException):
        connect(server, "wrong").get_repo(repo.full_name)
    with pytest.raises(GithubException) as taken:
        github.get_user().create_repo(repo.name)
    assert taken.value.status == 409
