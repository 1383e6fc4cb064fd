"""The manual's own nginx configuration, in a real nginx that serves spinney under `/code`."""

import re
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
import requests
from playwright.sync_api import expect

from support import PASSWORD, PATIENCE_SECONDS, eventually, remote_refs, run

MANUAL = Path(__file__).parents[2] / "docs/deployment.md"
CONFIGURATION = """
daemon off; master_process off; pid pid; error_log stderr; events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server {{ listen 127.0.0.1:{port}; {locations} }}
}}
"""
SUBSCRIBE = """([url, id]) => new Promise((resolve, reject) => {
    const socket = new WebSocket(url, "graphql-transport-ws");
    const send = (message) => socket.send(JSON.stringify(message));
    const query = `{ repository(owner: "carol", name: "project") { fullName } }`;
    socket.onopen = () => send({ type: "connection_init" });
    socket.onclose = () => reject(new Error("closed"));
    socket.onmessage = ({ data }) => {
        const { type, payload } = JSON.parse(data);
        if (type === "connection_ack") send({ type: "subscribe", id, payload: { query } });
        else resolve(payload);
    };
})"""


def get(url, **options):
    return requests.get(url, timeout=PATIENCE_SECONDS, **options)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def server(start_server, tmp_path):
    """Its `url` is the proxy's, so that every request of a test goes through that."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    public = f"http://127.0.0.1:{port}/code"
    server = start_server(public_url=public, trusted_proxies="127.0.0.1")
    locations = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    locations = locations.replace("http://127.0.0.1:5001", server.url)
    (tmp_path / "nginx.conf").write_text(CONFIGURATION.format(port=port, locations=locations))
    nginx = shutil.which("nginx") or "/usr/sbin/nginx"
    with subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as proxy:
        try:
            eventually("nginx listens", lambda: is_listening(port))
            server.url = public
            yield server
        finally:
            proxy.terminate()


def test_git_and_every_emitted_address(server, alice, project, tmp_path):
    # Past the mebibyte at which git sends chunks, and nginx would refuse a body.
    noise = run("sh", "-c", "head -c 3000000 /dev/urandom | base64")
    project.commit("Add noise", {"a b/100%?.txt": noise})
    clone_url = alice.publish("project", project)
    assert clone_url == f"{server.url}/alice/project.git"
    run("git", "clone", clone_url, tmp_path / "clone")
    assert remote_refs(clone_url)["HEAD"] == project.id_of("HEAD")

    api = "/api/v1/repos/alice/project"
    [file] = alice.request("GET", f"{api}/contents/a%20b")
    assert get(file["download_url"]).text == noise
    readme = alice.request("GET", f"{api}/readme?ref=feature/x")
    assert "feature%2Fx" in readme["download_url"]
    assert get(readme["download_url"]).text.startswith("# Project")
    first = get(f"{server.url}{api}/commits?per_page=1")
    assert get(first.links["next"]["url"]).json()[0]["sha"] == project.id_of("HEAD~")
    assert get(f"{server.url}/alice/project/archive/v1.zip").content.startswith(b"PK")

    alice.request("PATCH", api, {"name": "renamed"})
    assert remote_refs(clone_url)["HEAD"] == project.id_of("HEAD")
    assert get(server.url + api).json()["html_url"] == f"{server.url}/alice/renamed"


def test_discovery_is_served_and_metrics_are_not(server):
    origin = server.url.removesuffix("/code")
    found = get(f"{origin}/.well-known/oauth-authorization-server/code").json()
    assert (found["issuer"], found["token_endpoint"]) == (server.url, f"{server.url}/oauth2/token")
    assert get(f"{server.url}/api/openapi.json").json()["servers"][0]["url"] == server.url
    assert get(f"{server.url}/metrics").status_code == 403


def test_pages_redirects_and_websockets(server, carol, project, open_tab):
    project.push(carol.remote("carol/project"))
    page = open_tab(javascript=True).page
    page.goto(f"{server.url}/-/login?return_to=/%252e%252e/elsewhere")
    page.locator("[name=username]").fill("carol")
    page.locator("[name=password]").fill(PASSWORD)
    page.locator("[name=password]").press("Enter")
    page.wait_for_url(f"{server.url}/-/settings")

    for path in ["/-/settings", "/-/explore", "/carol", "/carol/project/log", "/carol/project"]:
        page.goto(server.url + path, wait_until="networkidle")
        addresses = page.evaluate(
            """[...document.querySelectorAll("[href], [src], form")]
                .map((it) => it.href || it.src || it.action)
                .filter((it) => it.startsWith?.("http"))"""
        )
        assert addresses
        assert [each for each in addresses if not each.startswith(f"{server.url}/")] == []
    page.get_by_role("link", name="README.md").first.click()
    expect(page.locator("main")).to_contain_text("Grüße")

    answer = page.evaluate(SUBSCRIBE, [server.url.replace("http", "ws") + "/query", "1"])
    assert answer == {"data": {"repository": {"fullName": "carol/project"}}}
