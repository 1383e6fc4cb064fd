//! Exchanging an authorization code.

use std::thread;

use super::*;

#[test]
fn a_code_needs_its_verifier_its_redirect_and_its_client() {
    let scene = Scene::new();
    let app = App::register(&scene.server, "--public --redirect-uri https://app.example/other");
    let code = scene.code(&app, &[]);
    for (change, refusal) in [
        (("code_verifier", &*"x".repeat(43)), "invalid_grant: does not match"),
        (("code_verifier", "short"), "invalid_grant: 43 to 128"),
        (("code_verifier", ""), "invalid_grant: needs its code_verifier"),
        (("redirect_uri", "https://app.example/other"), "invalid_grant: redirect_uri"),
        (("redirect_uri", ""), "invalid_grant: redirect_uri"),
        (("code", "made\0up"), "invalid_grant: unknown"),
        (("code", ""), "invalid_request: code is required"),
        (("grant_type", "password"), "unsupported_grant_type: authorization_code"),
    ] {
        assert_refused(app.redeem(&code, &[change]), refusal);
    }
    assert_refused(scene.app.redeem(&code, &[]), "invalid_grant: another client's");
    assert_refused(app.refresh(&code, ""), "invalid_grant: unknown");
    assert!(!scene.works(&code));
    assert!(scene.works(&Tokens::of(app.redeem(&code, &[])).access));
}

#[test]
fn a_client_with_a_secret_may_do_without_pkce_and_redirect() {
    let scene = Scene::new();
    let bare = [("code_challenge", ""), ("code_challenge_method", ""), ("redirect_uri", "")];
    let code = scene.code(&scene.app, &bare);
    assert_refused(scene.app.redeem(&code, &[]), "invalid_grant: without a code_challenge");
    Tokens::of(scene.app.redeem(&code, &[("code_verifier", ""), ("redirect_uri", "")]));
}

#[test]
fn a_replayed_code_revokes_its_grant_and_no_other() {
    let scene = Scene::new();
    let (code, other) = (scene.code(&scene.app, &[]), scene.tokens(""));
    let tokens = Tokens::of(scene.app.redeem(&code, &[]));
    assert_refused(scene.app.redeem(&code, &[("code_verifier", "")]), "invalid_grant: verifier");
    assert!(scene.works(&tokens.access));
    assert_refused(scene.app.redeem(&code, &[]), "invalid_grant: used before");
    assert!(!scene.works(&tokens.access));
    assert_refused(scene.app.refresh(&tokens.refresh, ""), "invalid_grant: revoked");
    assert!(scene.works(&other.access));
}

#[test]
fn of_several_exchanges_at_once_one_succeeds() {
    let scene = Scene::new();
    let (app, code) = (&scene.app, scene.code(&scene.app, &[]));
    let mut statuses = thread::scope(|scope| {
        let racers = [(); 4].map(|()| scope.spawn(|| app.redeem(&code, &[]).status));
        racers.map(|racer| racer.join().unwrap())
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 400, 400, 400]);
}

#[test]
fn a_code_expires_and_is_later_forgotten() {
    let mut scene = Scene::new();
    let (code, tokens) = (scene.code(&scene.app, &[]), scene.tokens(""));
    scene.server.restart_with(&[("clock-ahead", "6m")]);
    assert_refused(scene.app.redeem(&code, &[]), "invalid_grant: expired");
    assert_eq!(scene.grants(), 1);
    scene.server.restart_with(&[("clock-ahead", "2d")]);
    eventually("the code is swept", || {
        text(&scene.app.redeem(&code, &[]).body["error_description"]).contains("unknown")
    });
    assert_contains(
        &scene.alice.with_token(&tokens.access).query("me { id }").message(),
        "unknown",
    );
    Tokens::of(scene.app.refresh(&tokens.refresh, ""));
}

#[test]
fn a_suspended_user_yields_no_tokens() {
    let scene = Scene::new();
    let (code, tokens) = (scene.code(&scene.app, &[]), scene.tokens(""));
    let consent = scene.browser.get(&scene.app.link(&[]));
    scene.server.cli("user suspend alice").ok();
    assert_refused(scene.app.redeem(&code, &[]), "invalid_grant: suspended");
    assert_refused(scene.app.refresh(&tokens.refresh, ""), "invalid_grant: suspended");
    assert!(!scene.works(&tokens.access));
    assert_eq!(scene.app.introspect(&tokens.access), json!({ "active": false }));
    assert!(scene.browser.submit(&consent, &[ALLOW]).location.starts_with("/-/login"));
}
