//! The device flow.

use super::*;

struct Device {
    app: App,
    codes: Value,
}

impl Device {
    fn start(app: &App) -> Self {
        let Reply { status, body } = app.post("device", &[("scope", "data:write")]);
        assert_eq!(status, 200, "{body}");
        Self { app: app.clone(), codes: body }
    }

    fn poll(&self) -> Reply {
        let kind = ("grant_type", "urn:ietf:params:oauth:grant-type:device_code");
        self.app.post("token", &[kind, ("device_code", &text(&self.codes["device_code"]))])
    }

    fn link(&self) -> String {
        text(&self.codes["verification_uri_complete"])
    }
}

#[test]
fn a_device_polls_until_its_user_consents() {
    let mut scene = Scene::new();
    let device = Device::start(&App::register(&scene.server, "--public"));
    assert_includes(&device.codes, json!({ "interval": 5, "expires_in": 900 }));
    // With the first poll in the future, the second is early however slowly the test runs.
    scene.server.restart_with(&[("clock-ahead", "5m")]);
    assert_refused(device.poll(), "authorization_pending: not decided");
    scene.server.restart_with(&[("clock-ahead", "0s")]);
    assert_refused(device.poll(), "slow_down: 10 seconds");

    let (page, code) = (text(&device.codes["verification_uri"]), text(&device.codes["user_code"]));
    assert_contains(&scene.browser.get(&page).html, r#"name="user_code""#);
    let typed = code.to_lowercase().replace('-', "+");
    let consent = scene.browser.get(&format!("{page}?user_code={typed}"));
    assert_contains(&consent.html, &code);
    assert_eq!(scene.browser.submit(&consent, &[ALLOW, ("csrf", "guess")]).status, 403);
    assert_contains(&scene.browser.submit(&consent, &[ALLOW]).html, "Device connected");
    assert_eq!(scene.browser.submit(&consent, &[ALLOW]).status, 400);

    let other = Device { app: scene.app.clone(), codes: device.codes.clone() };
    assert_refused(other.poll(), "invalid_grant: another client's");
    let tokens = Tokens::of(device.poll());
    assert_eq!(tokens.scope, "OBJECTS:RW");
    assert!(scene.works(&tokens.access));
    assert_refused(device.poll(), "invalid_grant: used before");
    assert!(!scene.works(&tokens.access));
}

#[test]
fn a_device_learns_that_it_was_denied_or_is_too_late() {
    let mut scene = Scene::new();
    let [denied, ignored, allowed] = [(); 3].map(|()| Device::start(&scene.app));
    for (device, decision) in [(&denied, "deny"), (&allowed, "allow")] {
        let page = scene.browser.get(&device.link());
        assert_eq!(scene.browser.submit(&page, &[("decision", decision)]).status, 200);
    }
    assert_refused(denied.poll(), "access_denied: denied");
    assert_eq!(scene.browser.get(&denied.link()).status, 400);
    scene.server.restart_with(&[("clock-ahead", "16m")]);
    assert_refused(ignored.poll(), "expired_token: expired");
    assert_refused(allowed.poll(), "expired_token: expired");
    assert_eq!(scene.browser.get(&ignored.link()).status, 400);
    assert_refused(scene.app.post("device", &[("scope", "admin")]), "invalid_scope: admin");
}

#[test]
fn guessing_user_codes_is_throttled() {
    let mut scene = Scene::new();
    scene.server.restart_with(&[("rate-limit", "6000"), ("sign-in-limit", "3")]);
    let link = Device::start(&scene.app).link();
    let consent = scene.browser.get(&link);
    assert_eq!(Browser::new(&scene.server).get(&link).status, 303);
    for _ in 0..2 {
        assert_eq!(scene.browser.get("/oauth2/device?user_code=AAAA-AAAA").status, 400);
    }
    assert_eq!(scene.browser.submit(&consent, &[ALLOW, ("user_code", "AAAA-AAAA")]).status, 400);
    assert_eq!(scene.browser.get(&link).status, 429);
    assert_eq!(scene.browser.submit(&consent, &[ALLOW]).status, 429);
    scene.server.restart_with(&[("clock-ahead", "16m")]);
    assert_eq!(scene.browser.get(&Device::start(&scene.app).link()).status, 200);
}
