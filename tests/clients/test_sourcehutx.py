"""sourcehutx, a client of git.sr.ht's GraphQL API."""

import asyncio
import hashlib
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from sourcehut.client import VISIBILITY, SrhtClient
from sourcehut.exceptions import ResourceNotFoundError, SrhtClientError


@pytest.fixture
def run(server, alice):
    """Runs a coroutine function with Alice's client."""

    async def as_alice(scenario):
        # The client always calls `git.HOST`. With the server as its proxy, no name is looked up.
        http = httpx.AsyncClient(proxy=server.url, trust_env=False)
        async with SrhtClient("localhost", alice.token, http, protocol="http://") as client:
            await scenario(client.get_git_client())

    # Playwright keeps an event loop running on the main thread.
    with ThreadPoolExecutor(1) as thread:
        yield lambda scenario: thread.submit(asyncio.run, as_alice(scenario)).result()


def test_repositories(run):
    async def scenario(git):
        created = await git.create_repository("demo", VISIBILITY.PRIVATE, "A demo")
        assert (created.owner, created.description, created.HEAD) == ("alice", "A demo", None)
        with pytest.raises(SrhtClientError):
            await git.create_repository("demo")

        await created.update(name="renamed", visibility=VISIBILITY.UNLISTED, readme="<p>Hi</p>")
        found = await git.get_repository("alice", "renamed")
        assert (found.id, found.visibility) == (created.id, VISIBILITY.UNLISTED)
        assert found.readme == "<p>Hi</p>"

        await found.delete()
        with pytest.raises(ResourceNotFoundError):
            await git.get_repository("alice", "renamed")

    run(scenario)


def test_listing_follows_cursors(run):
    async def scenario(git):
        names = [f"repo-{number:02}" for number in range(30)]
        for name in names:
            await git.create_repository(name)
        listed = [repo.name async for repo in git.list_repositories(None, max_pages=None)]
        assert sorted(listed) == names

    run(scenario)


def test_artifacts(run, alice, project):
    alice.publish("project", project)
    content = bytes(range(256)) * 4096

    async def scenario(git):
        repo = await git.get_repository(None, "project")
        artifact = await repo.upload_artifact("v1", "project 1.0.tar.gz", content)
        assert (artifact.filename, artifact.size) == ("project 1.0.tar.gz", len(content))
        assert artifact.checksum == f"sha256:{hashlib.sha256(content).hexdigest()}"
        assert (await git.client.http_client.get(artifact.url)).content == content

        await artifact.delete()
        assert (await git.client.http_client.get(artifact.url)).status_code == 404

    run(scenario)
