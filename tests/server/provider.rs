//! Signing in through another site: a second spinney, and a stand-in for GitHub and GitLab.

use std::{
    io::{BufRead, BufReader, Read, Write},
    thread,
};

use url::Url;

use crate::support::*;

const PASSWORD: &str = "correct horse";
const CALLBACK: &str = "/-/provider/callback";
const STALE: &str = "expired, was used, or began in another browser";

fn add_user(server: &Server, name: &str) -> Browser {
    let add = format!("user add {name} --email {name}@example.com --password-stdin");
    server.cli(&add).input(PASSWORD).ok();
    Browser::signed_in(server, name, PASSWORD)
}

/// The `me` that the browser's cookie stands for, or null.
fn me(browser: &Browser, server: &Server) -> Value {
    let query = json!({ "query": "{ me { username email emailVerified } }" });
    let request = browser.request(reqwest::Method::POST, "/query").json(&query);
    Reply::of(request.header("origin", server.url(""))).body["data"]["me"].take()
}

fn press(browser: &Browser, path: &str, button: &str) -> Page {
    browser.submit(&browser.get(path), &[("provider", button)])
}

fn parameter(address: &str, name: &str) -> String {
    let address = Url::parse(address).unwrap();
    address.query_pairs().find(|(key, _)| key == name).unwrap().1.into_owned()
}

#[track_caller]
fn assert_refused(page: &Page, status: u16, words: &str) {
    assert_contains(&page.html, words);
    assert_eq!(page.status, status);
}

/// Users sign in to `here` through `there`.
struct Pair {
    here: Server,
    there: Server,
}

impl Pair {
    fn start(sign_up: &str) -> Self {
        let (mut here, there) = (Server::start(), Server::start());
        let add = format!("client add here --owner admin --redirect-uri {}", here.url(CALLBACK));
        let client: Value = serde_json::from_str(&there.cli(&add).ok()).unwrap();
        here.restart_with(&[
            ("provider", "spinney"),
            ("provider-url", &there.url("")),
            ("provider-client-id", &text(&client["client_id"])),
            ("provider-client-secret", &text(&client["client_secret"])),
            ("provider-sign-up", sign_up),
        ]);
        Self { here, there }
    }

    /// Signs in as whoever `abroad` is at the provider.
    fn sign_in(&self, abroad: &Browser) -> (Browser, Page) {
        let browser = Browser::new(&self.here);
        let page = browser.get(&decide(abroad, &press(&browser, "/-/login", "login"), "allow"));
        (browser, page)
    }

    fn name_after_sign_in(&self, abroad: &Browser) -> Value {
        me(&self.sign_in(abroad).0, &self.here)["username"].take()
    }
}

/// Answers the provider's consent page, and returns the address that it sends the browser back to.
fn decide(abroad: &Browser, departure: &Page, decision: &str) -> String {
    let answer = abroad.submit(&abroad.get(&departure.location), &[("decision", decision)]);
    assert_contains(&answer.location, CALLBACK);
    answer.location
}

fn link(browser: &Browser, abroad: &Browser) -> Page {
    browser.get(&decide(abroad, &press(browser, "/-/settings", "link"), "allow"))
}

#[test]
fn one_spinney_signs_a_newcomer_in_through_another() {
    let pair = Pair::start("true");
    let (browser, abroad) = (Browser::new(&pair.here), add_user(&pair.there, "alice"));
    let departure = press(&browser, &browser.get("/-/settings?x=1").location, "login");
    assert_eq!(parameter(&departure.location, "code_challenge_method"), "S256");
    assert_eq!(browser.get(&decide(&abroad, &departure, "allow")).location, "/-/settings?x=1");
    let alice = json!({ "username": "alice", "email": "alice@example.com", "emailVerified": true });
    assert_eq!(me(&browser, &pair.here), alice);
    assert_eq!(pair.name_after_sign_in(&abroad), "alice");

    assert_refused(&press(&browser, "/-/settings", "unlink"), 403, "set a password first");
    pair.here.cli("user suspend alice").ok();
    assert_refused(&pair.sign_in(&abroad).1, 401, "suspended");
}

#[test]
fn the_same_name_and_email_address_never_lead_to_an_account() {
    for (sign_up, words) in [("true", "is taken here"), ("false", "no account is linked")] {
        let pair = Pair::start(sign_up);
        pair.here.user("alice");
        let (browser, page) = pair.sign_in(&add_user(&pair.there, "alice"));
        assert_refused(&page, 403, words);
        assert_eq!(me(&browser, &pair.here), Value::Null);
    }
}

#[test]
fn a_user_links_and_unlinks() {
    let pair = Pair::start("false");
    let (alice, bob) = (add_user(&pair.here, "alice"), add_user(&pair.here, "bob"));
    let abroad = add_user(&pair.there, "ally");
    assert_eq!(pair.name_after_sign_in(&abroad), Value::Null);
    assert_eq!(link(&alice, &abroad).status, 303);
    assert_contains(&alice.get("/-/settings").html, "<strong>ally</strong>");
    assert_refused(&link(&bob, &abroad), 403, "linked to another account");
    for action in ["login", "link", "unlink"] {
        assert_refused(&alice.post(&format!("/-/provider/{action}"), &[]), 403, "form is stale");
    }
    assert_eq!(pair.name_after_sign_in(&abroad), "alice");
    assert_eq!(press(&alice, "/-/settings", "unlink").status, 303);
    assert_eq!(pair.name_after_sign_in(&abroad), Value::Null);
}

#[test]
fn a_state_works_once_in_its_own_browser_for_ten_minutes() {
    let mut pair = Pair::start("true");
    let (browser, abroad) = (Browser::new(&pair.here), add_user(&pair.there, "alice"));
    let leave = |decision| decide(&abroad, &press(&browser, "/-/login", "login"), decision);

    let declined = leave("deny");
    assert_refused(&browser.get(&declined), 403, "declined");
    assert_refused(&browser.get(&declined), 403, STALE);

    let late = leave("allow");
    pair.here.restart_with(&[("clock-ahead", "11m")]);
    assert_refused(&browser.get(&late), 403, STALE);

    let back = leave("allow");
    assert_refused(&add_user(&pair.here, "bob").get(&back), 403, STALE);
    // Another process finishes it, as another node would.
    pair.here.restart_with(&[]);
    assert_eq!(browser.get(&back).status, 303);
    assert_eq!(me(&browser, &pair.here)["username"], "alice");
}

#[test]
fn a_code_is_worthless_without_its_verifier() {
    let pair = Pair::start("true");
    let (browser, abroad) = (Browser::new(&pair.here), add_user(&pair.there, "alice"));
    let code = parameter(&decide(&abroad, &press(&browser, "/-/login", "login"), "allow"), "code");
    let thief = Browser::new(&pair.here);
    let state = parameter(&press(&thief, "/-/login", "login").location, "state");
    assert_refused(&thief.get(&format!("{CALLBACK}?state={state}&code={code}")), 503, "refused");
}

const CLIENT_SECRET: &str = "hush-hush";
const TOKEN: (&str, &str) =
    ("200 OK", r#"{"access_token": "tell-nobody", "token_type": "bearer"}"#);

fn server_with(kind: &str, site: &Upstream, more: &[(&str, &str)]) -> Server {
    let settings = [
        ("provider", kind),
        ("provider-url", &format!("http://{}", site.address)),
        ("provider-client-id", "ours"),
        ("provider-client-secret", CLIENT_SECRET),
        ("provider-sign-up", "true"),
    ];
    Server::start_with(&[&settings, more].concat())
}

/// Answers one request with JSON, and returns its method and path.
fn answer(site: &Upstream, (status, body): (&str, &str)) -> String {
    let mut stream = BufReader::new(site.accept());
    let lines = stream.by_ref().lines().map(Result::unwrap);
    let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
    stream.read_exact(&mut vec![0; length.map_or(0, |length| length.parse().unwrap())]).unwrap();
    let headers = "Content-Type: application/json\r\nConnection: close";
    // The server hangs up on a reply that is too long.
    write!(stream.get_mut(), "HTTP/1.1 {status}\r\n{headers}\r\n\r\n{body}").ok();
    head[0].trim_end_matches(" HTTP/1.1").to_owned()
}

/// Signs in while `site` gives these replies. Also returns all that `site` was asked for.
fn visit(server: &Server, site: &Upstream, replies: &[(&str, &str)]) -> (Value, Page, Vec<String>) {
    let browser = Browser::new(server);
    let departure = press(&browser, "/-/login", "login").location;
    let back = format!("{CALLBACK}?code=c&state={}", parameter(&departure, "state"));
    let arrival = thread::spawn(move || (browser.get(&back), browser));
    let mut asked = vec![Url::parse(&departure).unwrap().path().to_owned()];
    asked.extend(replies.iter().map(|reply| answer(site, *reply)));
    let (page, browser) = arrival.join().unwrap();
    (me(&browser, server), page, asked)
}

#[test]
fn github_is_followed_by_its_user_id_through_a_rename() {
    let site = Upstream::listen();
    let server = server_with("github", &site, &[]);
    let as_user = |user| visit(&server, &site, &[TOKEN, ("200 OK", user)]);
    let (me, _, asked) = as_user(r#"{"id": 7, "login": "octo", "email": null}"#);
    assert_includes(&me, json!({ "username": "octo", "emailVerified": false }));
    let paths = ["/login/oauth/authorize", "POST /login/oauth/access_token", "GET /api/v3/user"];
    assert_eq!(asked, paths);
    assert_eq!(as_user(r#"{"id": 7, "login": "renamed"}"#).0["username"], "octo");
    assert_refused(&as_user(r#"{"id": 8, "login": "Octo"}"#).1, 403, "is taken here");
    assert_refused(&as_user(r#"{"id": 9, "login": "<b>"}"#).1, 403, "&lt;b&gt;");
}

#[test]
fn gitlab_works_with_an_endpoint_moved() {
    let site = Upstream::listen();
    let moved = format!("http://{}/whoami", site.address);
    let server = server_with("gitlab", &site, &[("provider-user-url", &moved)]);
    let user =
        r#"{"id": 7, "username": "fox", "email": "fox@example.com", "confirmed_at": "2020"}"#;
    let (me, _, asked) = visit(&server, &site, &[TOKEN, ("200 OK", user)]);
    assert_eq!(me, json!({ "username": "fox", "email": "fox@example.com", "emailVerified": true }));
    assert_eq!(asked, ["/oauth/authorize", "POST /oauth/token", "GET /whoami"]);
}

#[test]
fn a_provider_that_misbehaves_signs_nobody_in_and_no_secret_is_logged() {
    let (site, elsewhere) = (Upstream::listen(), Upstream::listen());
    let server = server_with("github", &site, &[]);
    let redirect = format!("307 Temporary Redirect\r\nLocation: http://{}/", elsewhere.address);
    let long = json!({ "id": 7, "login": "octo", "bio": "x".repeat(70_000) }).to_string();
    let cases: [&[(&str, &str)]; 5] = [
        &[(&redirect, "")],
        &[("200 OK", r#"{"token_type": "bearer"}"#)],
        &[TOKEN, ("200 OK", &long)],
        &[TOKEN, ("200 OK", r#"{"login": "octo"}"#)],
        &[TOKEN, ("401 Unauthorized", r#"{"id": 7, "login": "octo"}"#)],
    ];
    for replies in cases {
        let (me, page, _) = visit(&server, &site, replies);
        assert_refused(&page, 503, "no usable answer");
        assert_eq!(me, Value::Null);
    }
    assert!(!elsewhere.was_dialled());
    let log = server.log();
    assert_contains(&log, "longer than 65536 bytes");
    assert!(!log.contains(CLIENT_SECRET) && !log.contains("tell-nobody"), "{log}");
}

#[test]
fn the_page_and_the_log_name_a_provider_s_reason() {
    let site = Upstream::listen();
    let server = server_with("github", &site, &[]);
    let echo = r#"{"error": "invalid_client", "error_description": "not\nhush-hush"}"#;
    let cases: [(&[(&str, &str)], &str); 5] = [
        (&[("200 OK", r#"{"error": "bad_verification_code"}"#)], "bad_verification_code"),
        (&[("200 OK", "error=redirect_uri_mismatch")], "redirect_uri_mismatch"),
        (&[("401 Unauthorized", echo)], "invalid_client (not ***)"),
        (&[TOKEN, ("200 OK", r#"{"error": "insufficient_scope"}"#)], "insufficient_scope"),
        (&[TOKEN, ("401 Unauthorized", r#"{"message": "Bad credentials"}"#)], "Bad credentials"),
    ];
    for (replies, cause) in cases {
        assert_refused(&visit(&server, &site, replies).1, 503, cause);
        assert_contains(&server.log(), cause);
    }

    let browser = Browser::new(&server);
    let state = parameter(&press(&browser, "/-/login", "login").location, "state");
    let back = format!("{CALLBACK}?state={state}&error=invalid_scope&error_description=%3Cb%3E");
    assert_refused(&browser.get(&back), 403, "invalid_scope (&lt;b&gt;)");
    assert_contains(&server.log(), "invalid_scope (<b>)");
    assert!(!browser.get(&back).html.contains("invalid_scope"));
}

#[test]
fn a_provider_is_absent_until_all_its_settings_are_there() {
    let server = Server::start();
    let browser = Browser::new(&server);
    assert!(!browser.get("/-/login").html.contains("/-/provider"));
    assert_eq!(browser.get(CALLBACK).status, 404);
    assert_contains(&server.cli("user list --provider spinney").fails(), "provider-url");
    assert_contains(&server.cli("user list --provider github").fails(), "provider-client-id");
}
