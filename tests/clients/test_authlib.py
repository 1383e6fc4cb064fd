"""Authlib as each kind of OAuth client, with a browser as its user."""

from urllib.parse import parse_qs, urlsplit

import pytest
from authlib.integrations.base_client import OAuthError
from authlib.oauth2.rfc8414 import AuthorizationServerMetadata

from support import remote_refs
from support.oauth import SCOPES, Application, query

WHOSE = "{ currentToken { username } }"


@pytest.fixture(params=["none", "client_secret_basic", "client_secret_post"])
def application(request, alice, site):
    return Application(
        alice,
        site,
        public=request.param == "none",
        token_endpoint_auth_method=request.param,
        revocation_endpoint_auth_method=request.param,
    )


def authorize(application, tab, user):
    tab.page.goto(application.begin())
    tab.sign_in(user)
    tab.decide("allow")
    return application.finish(tab.page.url)


def refresh_and_revoke(application):
    first = dict(application.token)
    assert set(first["scope"].split()) == set(SCOPES.split())
    assert application.repositories() == ["diary", "notes"]

    second = dict(application.refresh_token())
    assert second["access_token"] != first["access_token"]
    assert second["refresh_token"] != first["refresh_token"]
    assert application.repositories() == ["diary", "notes"]

    endpoint = application.metadata["revocation_endpoint"]
    assert application.revoke_token(endpoint, second["refresh_token"]).status_code == 200
    assert query(application.server, second["access_token"], WHOSE).status_code == 401
    with pytest.raises(OAuthError, match="invalid_grant"):
        application.refresh_token()


def test_code_with_pkce_then_refresh_and_revoke(application, tab, carol, server):
    authorize(application, tab, carol)
    assert parse_qs(urlsplit(tab.page.url).query)["iss"] == [server.url]
    refresh_and_revoke(application)


def test_device_then_refresh_and_revoke(application, tab, carol):
    started = application.begin_on_device()
    tab.page.goto(started["verification_uri_complete"])
    tab.sign_in(carol)
    tab.decide("allow")
    application.poll(started)
    refresh_and_revoke(application)


def test_a_device_waits_for_its_user(alice, site):
    application = Application(alice, site)
    started = application.begin_on_device()
    with pytest.raises(OAuthError, match="authorization_pending"):
        application.poll(started)


def test_introspection_follows_revocation(alice, site, tab, carol):
    application = Application(alice, site, public=False)
    token = authorize(application, tab, carol)["access_token"]
    endpoint = application.metadata["introspection_endpoint"]

    found = application.introspect_token(endpoint, token).json()
    assert (found["active"], found["username"]) == (True, "carol")
    assert found["client_id"] == application.client_id

    application.revoke_token(application.metadata["revocation_endpoint"], token)
    assert application.introspect_token(endpoint, token).json() == {"active": False}


def test_the_token_works_on_rest_and_git(alice, site, tab, carol, project, server):
    project.push(carol.remote("carol/diary"))
    application = Application(alice, site)
    token = authorize(application, tab, carol)["access_token"]

    for path in ("api/~carol/repos", "api/v1/repos/carol", "gogs/api/v1/repos/carol"):
        assert application.get(f"{server.url}/{path}/diary").json()["name"] == "diary"
    remote = carol.remote("carol/diary").replace(carol.token, token)
    assert remote_refs(remote)["HEAD"] == project.id_of("HEAD")


def test_the_metadata_is_valid(start_server, site):
    server = start_server(public_url="https://git.example.com")
    metadata = Application(server.user("alice"), site).metadata
    AuthorizationServerMetadata(metadata).validate()
    assert metadata["issuer"] == "https://git.example.com"
    assert metadata["code_challenge_methods_supported"] == ["S256"]
    assert metadata["authorization_response_iss_parameter_supported"] is True
