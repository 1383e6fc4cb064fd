//! The authorization endpoint and its page.

use super::*;

#[test]
fn a_stranger_signs_in_consents_and_returns_with_a_code() {
    let scene = Scene::new();
    let rename =
        format!("updateOAuthClient(uuid: {:?}, name: \"<b>Notes\") {{ uuid }}", scene.app.id);
    scene.dev.mutate(&rename).value();
    let browser = Browser::new(&scene.server);
    let login = browser.get(&browser.get(&scene.app.link(&[])).location);
    let back = browser.submit(&login, &[("username", "alice"), ("password", "open sesame")]);
    let page = browser.get(&back.location);
    for part in ["&lt;b&gt;Notes", ">dev<", ">app.example<", "Read code and history"] {
        assert_contains(&page.html, part);
    }
    assert!(!page.html.contains("<b>") && !page.html.contains(":RW"));
    assert_eq!(page.headers["x-frame-options"], "DENY");

    let redirect = browser.submit(&page, &[ALLOW]);
    assert!(redirect.location.starts_with(&format!("{CALLBACK}?code=")));
    let query = query_of(&redirect);
    assert_eq!((&*query["state"], &query["iss"]), ("a b&c", &scene.server.url("")));
    let tokens = Tokens::of(scene.app.redeem(&query["code"], &[]));
    assert_eq!(tokens.scope, "PROFILE:RO REPOSITORIES:RO OBJECTS:RO ACLS:RO");
}

#[test]
fn the_user_can_narrow_a_request_and_the_form_cannot_widen_it() {
    let scene = Scene::new();
    let [chosen, other] = ["chosen", "other"].map(|name| scene.alice.create(name, "PRIVATE"));
    let id = chosen.id.to_string();
    let answer = [ALLOW, ("scope", "REPOSITORIES:RW"), ("scope", "admin"), ("repo", &id)];
    let code = &query_of(&scene.answer(&scene.app, &[], &answer))["code"];
    let first = Tokens::of(scene.app.redeem(code, &[]));
    let tokens = Tokens::of(scene.app.refresh(&first.refresh, ""));
    assert_eq!(tokens.scope, "REPOSITORIES:RO");
    let app = scene.alice.with_token(&tokens.access);
    assert!(app.find(&chosen.path).is_some() && app.find(&other.path).is_none());

    let hidden = scene.dev.create("hidden", "PRIVATE").id.to_string();
    assert_eq!(scene.answer(&scene.app, &[], &[ALLOW, ("repo", &hidden)]).status, 404);
}

#[test]
fn denied_and_forged_consent_grant_nothing() {
    let scene = Scene::new();
    let denied = query_of(&scene.answer(&scene.app, &[], &[("decision", "deny")]));
    assert_eq!((&*denied["error"], &*denied["state"]), ("access_denied", "a b&c"));

    let (browser, link) = (&scene.browser, scene.app.link(&[]));
    assert_eq!(browser.post(&link, &[ALLOW]).status, 403);
    assert_eq!(scene.answer(&scene.app, &[], &[ALLOW, ("csrf", "guess")]).status, 403);
    let elsewhere = Browser::signed_in(&scene.server, "alice", "open sesame");
    assert_eq!(browser.submit(&elsewhere.get(&link), &[ALLOW]).status, 403);
    assert_eq!(browser.get(&format!("{link}&decision=allow")).status, 200);
    assert_eq!(scene.answer(&scene.app, &[], &[("decision", "maybe")]).status, 400);
    assert_eq!(scene.grants(), 0);
}

#[test]
fn a_bad_client_or_address_is_never_redirected_to() {
    let Scene { browser, app, server: _server, .. } = Scene::new();
    let twice = format!("{}&redirect_uri=https://other.example/", app.link(&[]));
    let changes = [
        ("client_id", ""),
        ("client_id", "no\0body"),
        ("redirect_uri", "https://other.example/callback"),
        ("redirect_uri", "https://app.example/callback/"),
    ];
    for link in changes.map(|change| app.link(&[change])).iter().chain([&twice]) {
        for page in [
            browser.get(link),
            browser.submit(&browser.get(&app.link(&[])).posting_to(link), &[ALLOW]),
        ] {
            assert_eq!((page.status, &*page.location), (400, ""), "{link}");
        }
    }
}

impl Page {
    /// As if somebody had edited the consent form's action.
    fn posting_to(self, target: &str) -> Self {
        let html = self.html.replace(r#" action="/oauth2/authorize"#, r#" data-was=""#);
        Self { url: target.to_owned(), html, ..self }
    }
}

#[test]
fn other_faults_go_back_to_the_client_once_the_user_is_signed_in() {
    let scene = Scene::new();
    let app = App::register(&scene.server, "--public");
    let faults: [(Fields<'_>, &str); 8] = [
        (&[("response_type", "token")], "unsupported_response_type"),
        (&[("response_type", "")], "invalid_request"),
        (&[("code_challenge", ""), ("code_challenge_method", "")], "invalid_request"),
        (&[("code_challenge", "short")], "invalid_request"),
        (&[("code_challenge_method", "plain")], "invalid_request"),
        (&[("code_challenge_method", "")], "invalid_request"),
        (&[("scope", "gists")], "invalid_scope"),
        (&[("scope", "repo:read admin")], "invalid_scope"),
    ];
    for (changes, error) in faults {
        let query = query_of(&scene.browser.get(&app.link(changes)));
        assert_eq!((&*query["error"], &*query["state"]), (error, "a b&c"), "{changes:?}");
        assert_eq!(query["iss"], scene.server.url(""));
        assert!(
            Browser::new(&scene.server).get(&app.link(changes)).location.starts_with("/-/login")
        );
    }
}

#[test]
fn a_native_application_chooses_its_port() {
    let scene = Scene::new();
    let app = App::register(&scene.server, "--public --redirect-uri http://127.0.0.1/done?app=1");
    let address = ("redirect_uri", "http://127.0.0.1:49152/done?app=1");
    let redirect = scene.answer(&app, &[address], &[ALLOW]);
    assert!(redirect.location.starts_with(&format!("{}&code=", address.1)));
    let code = &query_of(&redirect)["code"];
    let moved = ("redirect_uri", "http://127.0.0.1:49153/done?app=1");
    assert_refused(app.redeem(code, &[moved]), "invalid_grant: redirect_uri");
    Tokens::of(app.redeem(code, &[address]));
}
