"""A page on another origin, held to the rules of CORS by a real browser.

The two origins differ by port alone, so they are one site, and SameSite keeps no cookie back.
"""

import json

import pytest

JSON = {"Content-Type": "application/json"}
WHOSE = {"method": "POST", "body": json.dumps({"query": "{ currentToken { username } }"})}


@pytest.fixture
def tab(open_tab):
    return open_tab(javascript=True)


def call(tab, function, *arguments):
    """Calls a function of `frontend.js`."""
    script = "async ([name, given]) => (await import('/frontend.js'))[name](...given)"
    return tab.page.evaluate(script, [function, list(arguments)])


def fetch(tab, url, **options):
    """The text of a reply, or `None` if the browser keeps it from the page."""
    script = "([url, options]) => fetch(url, options).then((reply) => reply.text(), () => null)"
    return tab.page.evaluate(script, [url, options])


def test_it_finishes_pkce_and_calls_the_api(server, site, tab, alice, carol):
    client = alice.register_client("Frontend", site.callback, public=True)
    tab.page.goto(site.url)
    tab.page.goto(call(tab, "begin", server.url, client["client_id"]))
    tab.sign_in(carol)
    tab.decide("allow")
    headers = {**JSON, "Authorization": f"Bearer {call(tab, 'finish')['access_token']}"}

    reply = json.loads(fetch(tab, f"{server.url}/query", headers=headers, **WHOSE))
    assert reply["data"] == {"currentToken": {"username": "carol"}}

    path, change = "/api/v1/repos/carol/diary", json.dumps({"description": "From afar"})
    assert fetch(tab, server.url + path, method="PATCH", headers=headers, body=change)
    assert carol.request("GET", path)["description"] == "From afar"


def test_the_cookie_authenticates_our_own_origin_alone(server, site, tab, carol):
    tab.page.goto(f"{server.url}/-/login")
    tab.sign_in(carol)
    tab.page.goto(f"{server.url}/healthz")
    assert "carol" in fetch(tab, f"{server.url}/query", headers=JSON, **WHOSE)

    tab.page.goto(site.url)
    assert json.loads(fetch(tab, f"{server.url}/query", headers=JSON, **WHOSE))["data"] == {
        "currentToken": None
    }

    # The page may not read these replies, so ask the browser what the server said.
    path = "/api/v1/repos/carol/diary"
    for method, url in [("GET", path), ("POST", f"{path}/forks")]:
        with tab.page.expect_response(server.url + url) as seen:
            fetch(tab, server.url + url, method=method, credentials="include", mode="no-cors")
        assert "cookie" in seen.value.request.all_headers()
        assert seen.value.status in (401, 404)
    tab.forgive("Failed to load resource")

    assert fetch(tab, f"{server.url}/-/settings", credentials="include") is None
    tab.forgive("blocked by CORS policy")
    tab.forgive("Failed to load resource")
