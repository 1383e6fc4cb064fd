"""The sign-in, consent, device and settings pages, in a browser that runs no scripts."""

import pytest
from authlib.integrations.base_client import OAuthError

from support import PASSWORD
from support.oauth import Application, query

REACH = "{ currentToken { scopes } me { repositories { results { name } } } }"


@pytest.fixture
def application(alice, site):
    return Application(alice, site)


@pytest.fixture
def settings(tab, server, carol):
    """Carol's settings page."""
    tab.page.goto(f"{server.url}/-/settings")
    tab.sign_in(carol)
    assert tab.page.url == f"{server.url}/-/settings"
    return tab.page


def button(within, name):
    return within.get_by_role("button", name=name)


def narrow(page):
    """Drops OBJECTS, and chooses the repository `notes` alone."""
    page.get_by_label("OBJECTS:RO").uncheck()
    page.get_by_text("Limit it to chosen repositories").click()
    page.get_by_label("carol/notes").check()


def assert_narrow(server, token):
    data = query(server, token, REACH).json()["data"]
    assert "REPOSITORIES:RO" in data["currentToken"]["scopes"]
    assert "OBJECTS:RO" not in data["currentToken"]["scopes"]
    assert data["me"]["repositories"]["results"] == [{"name": "notes"}]


def test_signing_in_and_out(tab, server, carol):
    tab.page.goto(f"{server.url}/-/settings")
    tab.review("sign-in")
    tab.sign_in(carol, "not her password")
    tab.forgive("401")
    assert "wrong" in tab.page.get_by_role("alert").inner_text()
    tab.review("sign-in-refused")

    tab.sign_in(carol)
    assert tab.page.url == f"{server.url}/-/settings"
    (cookie,) = tab.page.context.cookies()
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Lax")

    tab.press(button(tab.page, "Sign out"))
    tab.page.goto(f"{server.url}/-/settings")
    assert tab.page.url.startswith(f"{server.url}/-/login")


def test_consent_can_be_narrowed(tab, application, server, carol):
    tab.page.goto(application.begin())
    tab.sign_in(carol)
    text = tab.page.inner_text("main")
    assert "Lister" in text
    assert "Read code and history" in text
    tab.review("consent")
    narrow(tab.page)
    tab.review("consent-narrowed")
    tab.decide("allow")

    token = application.finish(tab.page.url)
    assert set(token["scope"].split()) == {"PROFILE:RO", "REPOSITORIES:RO"}
    assert_narrow(server, token["access_token"])
    application.scope = None
    assert_narrow(server, application.refresh_token()["access_token"])


def test_a_mistyped_repository_can_be_corrected(tab, application, carol):
    tab.page.goto(application.begin())
    tab.sign_in(carol)
    narrow(tab.page)
    tab.page.fill("[name=other_repos]", "carol/dairy")
    tab.decide("allow")
    tab.forgive("Failed to load resource")
    assert "carol/dairy" in tab.page.get_by_role("alert").inner_text()
    tab.review("consent-refused")

    # Were the choices lost, the next press would grant more than the user meant to.
    assert not tab.page.get_by_label("OBJECTS:RO").is_checked()
    assert tab.page.get_by_label("carol/notes").is_checked()
    tab.page.fill("[name=other_repos]", "carol/diary")
    tab.decide("allow")
    application.finish(tab.page.url)
    assert application.repositories() == ["diary", "notes"]


def test_a_foreign_redirect_is_not_followed(tab, application, server, site, settings):
    application.redirect_uri = f"{site.url}/elsewhere"
    assert tab.page.goto(application.begin()).status == 400
    tab.forgive("400")
    assert tab.page.url.startswith(server.url)
    tab.review("bad-redirect")


def test_a_device_code_is_typed_loosely_and_narrowed(tab, application, server, carol):
    started = application.begin_on_device()
    tab.page.goto(started["verification_uri"])
    tab.sign_in(carol)
    tab.review("device")
    tab.enter_device_code(started["user_code"].lower().replace("-", " "))
    assert started["user_code"] in tab.page.inner_text("main")
    tab.review("device-consent")
    narrow(tab.page)
    tab.decide("allow")
    tab.review("device-done")
    assert_narrow(server, application.poll(started)["access_token"])


def test_a_device_is_denied(tab, application, settings):
    started = application.begin_on_device()
    tab.page.goto(started["verification_uri_complete"])
    tab.decide("deny")
    with pytest.raises(OAuthError, match="access_denied"):
        application.poll(started)


def test_a_personal_token_is_made_and_revoked(tab, settings, server):
    settings.get_by_text("New token").click()
    settings.get_by_label("What it is for").fill("<b>Backups</b>")
    narrow(settings)
    tab.review("settings-new-token")
    tab.press(button(settings, "Create token"))
    token = settings.inner_text("#new-token")
    assert_narrow(server, token)
    tab.review("settings-token-made")

    tab.press(button(settings.locator("li", has_text="<b>Backups</b>"), "Revoke"))
    assert query(server, token, REACH).status_code == 401


def test_an_application_is_seen_and_revoked(tab, application, settings, server):
    tab.page.goto(application.begin())
    tab.decide("allow")
    token = application.finish(tab.page.url)["access_token"]
    settings.goto(f"{server.url}/-/settings")
    tab.review("settings")

    tab.press(button(settings.locator("li", has_text="Lister"), "Revoke"))
    assert query(server, token, REACH).status_code == 401
    with pytest.raises(OAuthError, match="invalid_grant"):
        application.refresh_token()


def test_the_password_is_changed(tab, settings, server, carol):
    settings.get_by_label("Current password").fill(PASSWORD)
    settings.get_by_label("New password").fill("a staple, at last")
    tab.press(button(settings, "Change password"))
    tab.press(button(settings, "Sign out"))
    tab.sign_in(carol, "a staple, at last")
    assert settings.url == f"{server.url}/-/settings"
