"""Apollo, urql and Relay, set up by the manual's own text. The steps are in `client_caches.mjs`."""

import re
import shutil
from pathlib import Path

import pytest

from support import WorkTree, run

HERE = Path(__file__).parent
MANUAL = HERE.parents[1] / "docs/client-caches.md"

RELAY_SOURCE = """
graphql`fragment files_entry on TreeEntry @refetchable(queryName: "filesEntryQuery") {
  id path rawUrl
}`;
graphql`query filesQuery($name: String!) {
  repository(owner: "alice", name: $name) {
    tree { entries(recursive: true) { results { id path rawUrl ...files_entry } } }
  }
}`;
"""


@pytest.fixture
def application(tmp_path, server, alice):
    """A folder with the manual's modules, for a server on which two repositories are alike."""
    tree = WorkTree(tmp_path / "twins")
    tree.commit("Add twins", dict.fromkeys(["a.md", "b.md", "x/c.md", "y/c.md"], "same\n"))
    for name in ("one", "two"):
        alice.publish(name, tree)

    folder = tmp_path / "application"
    folder.mkdir()
    (folder / "node_modules").symlink_to(HERE / "node_modules")
    (folder / "package.json").write_text('{"type": "module"}')
    shutil.copy(HERE / "client_caches.mjs", folder)
    manual = MANUAL.read_text().replace("http://127.0.0.1:5001", server.url)
    for name, code in re.findall(r"```js\n// (\S+)\n(.*?)```", manual, re.DOTALL):
        (folder / name).write_text(code.replace("TOKEN", alice.token))
    return folder


@pytest.mark.parametrize("client", ["apollo", "urql"])
def test_identical_files_and_folders(application, client):
    run("node", "client_caches.mjs", client, cwd=application)


def test_relay(application, server):
    configuration = re.search(r"```json\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    (application / "relay.config.json").write_text(configuration)
    (application / "schema.graphql").write_text(server.cli("schema"))
    (application / "src").mkdir()
    (application / "src/files.js").write_text(RELAY_SOURCE)
    run("node_modules/.bin/relay-compiler", "--noWatchman", cwd=application)
    run("node", "client_caches.mjs", "relay", cwd=application)
