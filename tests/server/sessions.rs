//! Signing in, the cookie, the settings page and CORS.

use reqwest::Method;

use crate::support::*;

const PASSWORD: &str = "correct horse";

fn with_alice(settings: &[(&str, &str)]) -> (Server, Caller) {
    let server = Server::start_with(settings);
    let alice = server.user("alice");
    server.cli("user passwd alice").input(PASSWORD).ok();
    (server, alice)
}

/// Whom `/query` takes the browser for, when a page of `origin` asks.
fn name_seen(browser: &Browser, origin: Option<&str>) -> Value {
    let request =
        browser.request(Method::POST, "/query").body(r#"{"query": "{ me { username } }"}"#);
    let request = origin.into_iter().fold(request, |request, it| request.header("origin", it));
    request.send().unwrap().json::<Value>().unwrap()["data"]["me"]["username"].clone()
}

#[test]
fn signing_in_leads_back_but_only_to_this_server() {
    let (server, _) = with_alice(&[]);
    for (return_to, lands) in [
        ("/-/settings?x=1", "/-/settings?x=1"),
        ("//example.org", "/-/settings"),
        ("/\\example.org", "/-/settings"),
        ("/\t/example.org", "/-/settings"),
        ("https://example.org", "/-/settings"),
    ] {
        let browser = Browser::new(&server);
        let form = browser.get(&browser.get("/-/settings").location);
        assert_eq!(form.headers["x-frame-options"], "DENY");
        let fields = [("username", "Alice "), ("password", PASSWORD), ("return_to", return_to)];
        assert_eq!(browser.submit(&form, &fields).location, lands);
        assert_eq!(browser.get(lands).status, 200);
    }
}

#[test]
fn the_cookie_is_http_only_same_site_and_under_https_secure() {
    let mut server = Server::start();
    let cookie = |server: &Server| {
        Browser::new(server).get("/-/login").headers["set-cookie"].to_str().unwrap().to_owned()
    };
    assert_contains(&cookie(&server), "HttpOnly; SameSite=Lax; Path=/;");
    server.restart_with(&[("public-url", "https://git.example.org")]);
    assert_contains(&cookie(&server), "HttpOnly; SameSite=Lax; Secure; Path=/;");
    assert!(cookie(&server).starts_with("__Host-"));
}

#[test]
fn wrong_passwords_look_like_wrong_names_and_are_throttled() {
    let (server, _) = with_alice(&[("rate-limit", "6000"), ("sign-in-limit", "2")]);
    let browser = Browser::new(&server);
    let (wrong, unknown) = (browser.sign_in("alice", "guess"), browser.sign_in("nobody", "guess"));
    assert_eq!((wrong.status, unknown.status), (401, 401));
    assert_eq!(wrong.html.replace("alice", "nobody"), unknown.html);
    assert_eq!(browser.sign_in("ALICE", "guess").status, 401);
    let refused = browser.sign_in("alice", PASSWORD);
    assert_eq!(refused.status, 429);
    assert_contains(&refused.html, "sign-in-limit");
}

#[test]
fn strangers_guesses_do_not_keep_a_user_from_changing_their_password() {
    let (server, alice) = with_alice(&[("rate-limit", "6000"), ("sign-in-limit", "1")]);
    assert_eq!(Browser::new(&server).sign_in("alice", "guess").status, 401);
    let change = |current| {
        alice.mutate(&format!(r#"changePassword(current: {current:?}, new: "another one")"#))
    };
    assert_eq!(change(PASSWORD).value(), true);
    assert_eq!([change("guess").code(), change("guess").code()], ["INVALID", "LIMIT_EXCEEDED"]);
}

#[test]
fn a_forged_form_does_nothing() {
    let (server, _) = with_alice(&[]);
    let credentials = [("username", "alice"), ("password", PASSWORD)];
    let (victim, forger) = (Browser::new(&server), Browser::new(&server));
    victim.get("/-/login");
    assert_eq!(victim.post("/-/login", &credentials).status, 403);
    assert_eq!(victim.submit(&forger.get("/-/login"), &credentials).status, 403);

    let page = victim.get("/-/login");
    let csrf = page.html.split("name=\"csrf\" value=\"").nth(1).unwrap().split('"').next().unwrap();
    let from = |origin: &str| {
        let request = victim.request(Method::POST, "/-/login").header("origin", origin);
        victim.send(request.form(&[credentials[0], credentials[1], ("csrf", csrf)])).status
    };
    assert_eq!((from("http://localhost:1"), from("null"), from(&server.url(""))), (403, 403, 303));
}

#[test]
fn the_cookie_counts_only_from_our_own_origin_and_on_downloads() {
    let (server, alice) = with_alice(&[]);
    let (repo, git) = (alice.create("secret", "PRIVATE"), Git::init());
    git.commit("a.txt", "hidden");
    git.push(&alice.remote(&repo));
    let browser = Browser::signed_in(&server, "alice", PASSWORD);
    assert_eq!(name_seen(&browser, Some(&server.url(""))), "alice");
    for origin in [None, Some("http://localhost:1"), Some("null")] {
        assert_eq!(name_seen(&browser, origin), Value::Null);
    }
    let raw = "/alice/secret/raw/HEAD/a.txt";
    assert_eq!(browser.get(raw).html, "hidden");
    for header in [("origin", "http://localhost:1"), ("sec-fetch-site", "same-site")] {
        let request = browser.request(Method::GET, raw).header(header.0, header.1);
        assert_eq!(browser.send(request).status, 404);
    }
    assert_eq!(browser.get("/api/v1/repos/alice/secret").status, 404);
    assert_eq!(alice.get("/-/settings").status(), 303);
}

#[test]
fn a_session_ends_by_signing_out_a_new_password_suspension_or_time() {
    let (mut server, _) = with_alice(&[]);
    let is_in = |browser: &Browser| browser.get("/-/settings").status == 200;
    let [first, second] = [(); 2].map(|()| Browser::signed_in(&server, "alice", PASSWORD));
    let change = |current| [("current", current), ("new", "battery staple")];
    assert_eq!(first.submit(&first.get("/-/settings"), &change("wrong")).status, 400);
    assert_eq!(first.submit(&first.get("/-/settings"), &change(PASSWORD)).status, 200);
    assert_eq!((is_in(&first), is_in(&second)), (true, false));

    let with_old_cookie = first.request(Method::GET, "/-/settings");
    let mut page = first.get("/-/settings");
    page.html.truncate(page.html.find("<main").unwrap());
    assert_eq!(first.submit(&page, &[]).location, "/-/login");
    assert_eq!(with_old_cookie.send().unwrap().status(), 303);

    let third = Browser::signed_in(&server, "alice", "battery staple");
    server.restart_with(&[("clock-ahead", "29d")]);
    assert!(is_in(&third));
    server.restart_with(&[("clock-ahead", "31d")]);
    assert!(!is_in(&third));

    let fourth = Browser::signed_in(&server, "alice", "battery staple");
    server.cli("user suspend alice").ok();
    assert!(!is_in(&fourth));
    assert_contains(&fourth.sign_in("alice", "battery staple").html, "suspended");
}

#[test]
fn the_settings_page_makes_and_revokes_tokens() {
    let (server, alice) = with_alice(&[]);
    let [chosen, other] = ["chosen", "other"].map(|name| alice.create(name, "PRIVATE"));
    let browser = Browser::signed_in(&server, "alice", PASSWORD);
    let fields =
        [("label", "<b>ci</b>"), ("scope", "REPOSITORIES:RO"), ("other_repos", "alice/chosen")];
    let page = browser.submit(&browser.get("/-/settings"), &fields);
    assert_contains(&page.html, "&lt;b&gt;ci&lt;/b&gt;");
    assert!(!page.html.contains("Expires 2") && page.html.contains("Never expires · 1 repository"));
    let secret = page.html.split("id=\"new-token\">").nth(1).unwrap().split('<').next().unwrap();
    let holder = alice.with_token(secret);
    assert!(holder.find(&chosen.path).is_some() && holder.find(&other.path).is_none());

    let id = page.html.split("name=\"id\" value=\"").nth(1).unwrap().split('"').next().unwrap();
    let page = browser.submit(&page, &[("id", id)]);
    assert!(!page.html.contains(secret));
    assert_eq!(holder.get("/api/v1/user").status(), 401);
}

#[test]
fn other_origins_may_call_the_api_but_not_with_cookies() {
    let (_server, alice) = with_alice(&[]);
    let ask = |method, path: &str| {
        let request = alice.request(method, path).header("origin", "http://localhost:1");
        let request = request.header("access-control-request-method", "PATCH");
        request.header("access-control-request-headers", "authorization").send().unwrap()
    };
    for path in ["/query", "/api/v1/user", "/oauth2/token"] {
        let allowed = ask(Method::OPTIONS, path).headers().clone();
        assert_eq!(allowed["access-control-allow-origin"], "http://localhost:1");
        assert_eq!(allowed["access-control-allow-headers"], "authorization");
        assert!(!allowed.contains_key("access-control-allow-credentials"));
    }
    let reply = ask(Method::GET, "/api/v1/user");
    assert_contains(reply.headers()["access-control-expose-headers"].to_str().unwrap(), "link");
    assert!(!ask(Method::GET, "/-/login").headers().contains_key("access-control-allow-origin"));
}
