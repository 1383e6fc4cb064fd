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
    def create(name):
        """Sent with the cookie and no preflight, whether or not the page may read the reply."""
        options = {"credentials": "include", "mode": "no-cors", "body": json.dumps({"name": name})}
        fetch(tab, f"{server.url}/api/v1/user/repos", method="POST", **options)

    tab.page.goto(f"{server.url}/-/login")
    tab.sign_in(carol)
    # The server's own pages forbid scripts to fetch, so borrow its origin for a blank one.
    tab.page.route("**/blank", lambda route: route.fulfill(response=route.fetch(url=site.url)))
    tab.page.goto(f"{server.url}/blank")
    create("from-home")

    tab.page.goto(site.url)
    create("from-afar")
    tab.forgive("401")
    names = {each["name"] for each in carol.request("GET", "/api/v1/user/repos")}
    assert names == {"diary", "notes", "from-home"}

    assert fetch(tab, f"{server.url}/query", credentials="include", headers=JSON, **WHOSE) is None
    assert fetch(tab, f"{server.url}/-/settings", credentials="include") is None
    tab.forgive("blocked by CORS policy")
    tab.forgive("net::ERR_FAILED")
