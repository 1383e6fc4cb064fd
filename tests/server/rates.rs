//! Rate limits, and the headers that tell a caller where they stand.
//!
//! The limits here are so low that no allowance refills while a test runs.

use reqwest::{Method, blocking::Response};

use crate::support::*;

const QUERY: &str = "/query?query={__typename}";

fn header(response: &Response, name: &str) -> Option<String> {
    response.headers().get(name).map(|value| value.to_str().unwrap().to_owned())
}

fn statuses<const N: usize>(callers: [&Caller; N]) -> [u16; N] {
    callers.map(|caller| caller.get(QUERY).status().as_u16())
}

#[test]
fn a_user_has_one_allowance_for_all_their_tokens() {
    let server = Server::start_with(&[("rate-limit", "2")]);
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let other_token = server.token("alice", "--scopes repo:read");
    let first = alice.get(QUERY);
    assert_eq!(header(&first, "x-ratelimit-limit").unwrap(), "2");
    assert_eq!(header(&first, "x-ratelimit-remaining").unwrap(), "1");
    let reset: i64 = header(&first, "x-ratelimit-reset").unwrap().parse().unwrap();
    assert!((1..=31).contains(&(reset - chrono::Utc::now().timestamp())));
    assert_eq!(statuses([&other_token, &alice, &bob]), [200, 429, 200]);

    let refused = alice.query("__typename");
    assert_eq!((refused.status, refused.code().as_str()), (429, "LIMIT_EXCEEDED"));
    let by_git = alice.get("/alice/demo/info/refs?service=git-upload-pack");
    assert_eq!(by_git.status(), 429);
    assert!((1..=30).contains(&header(&by_git, "retry-after").unwrap().parse::<u8>().unwrap()));
    assert_contains(&by_git.text().unwrap(), "(limit: rate-limit)");
    for (path, cause) in [("/api/v1/user", "/message"), ("/api/user", "/errors/0/reason")] {
        let refused = Reply::of(alice.request(Method::GET, path));
        assert_eq!(refused.status, 429);
        assert_contains(&text(refused.body.pointer(cause).unwrap()), "rate limit exceeded");
    }
    assert_eq!(alice.get("/healthz").status(), 200);
}

#[test]
fn bad_tokens_count_against_the_address() {
    let server = Server::start_with(&[("rate-limit", "100"), ("anonymous-rate-limit", "2")]);
    let (alice, anonymous) = (server.user("alice"), server.anonymous());
    let wrong = alice.with_token("spn_wrong");
    assert_eq!(statuses([&wrong, &wrong, &wrong, &anonymous, &alice]), [401, 401, 429, 429, 200]);
    assert_contains(&anonymous.query("__typename").message(), "anonymous-rate-limit");
    assert_eq!(anonymous.get("/api/openapi.json").status(), 429);
    let poll = anonymous.request(Method::POST, "/oauth2/token").form(&[("device_code", "a")]);
    assert_eq!(Reply::of(poll).body["error"], "slow_down");
}

#[test]
fn zero_turns_every_limit_off() {
    let server = Server::start_with(&[("rate-limit", "0"), ("anonymous-rate-limit", "1")]);
    assert_eq!(statuses([&server.anonymous(); 3]), [200; 3]);
    assert_eq!(header(&server.anonymous().get(QUERY), "x-ratelimit-limit"), None);
}

#[test]
fn only_a_trusted_proxy_names_the_client() {
    let mut server = Server::start_with(&[("rate-limit", "100"), ("anonymous-rate-limit", "1")]);
    let anonymous = server.anonymous();
    let status = |hops: &str| {
        let request = anonymous.request(Method::GET, QUERY).header("x-forwarded-for", hops);
        request.send().unwrap().status().as_u16()
    };
    let forwarded = ["192.0.2.1", "192.0.2.2", "192.0.2.3, 192.0.2.2"];
    assert_eq!(forwarded.map(status), [200, 429, 429]);
    server.restart_with(&[("trusted-proxies", "127.0.0.1")]);
    assert_eq!(forwarded.map(status), [200, 200, 429]);
}

#[test]
fn a_valid_token_is_told_its_scopes() {
    let server = Server::start();
    server.user("alice");
    let scopes = |caller: Caller| header(&caller.get(QUERY), "x-oauth-scopes");
    assert_eq!(
        scopes(server.token("alice", "--scopes repo:read")).unwrap(),
        "repo:read, user:read, PROFILE:RO, REPOSITORIES:RO, OBJECTS:RO, ACLS:RO"
    );
    assert_eq!(scopes(server.token("alice", "--scopes OBJECTS:RW")).unwrap(), "OBJECTS:RW");
    assert_eq!(scopes(server.anonymous()), None);
}

#[test]
fn a_token_in_the_url_counts_under_gogs_alone_and_is_not_logged() {
    let server = Server::start();
    let alice = server.user("alice");
    let is_known = |path| {
        let response = server.anonymous().get(&format!("{path}?token={}", alice.token()));
        header(&response, "x-oauth-scopes").is_some()
    };
    assert_eq!(["/gogs/api/v1/user", "/api/v1/user", "/query"].map(is_known), [true, false, false]);
    assert_contains(&server.log(), "/gogs/api/v1/user");
    assert!(!server.log().contains(alice.token()));
}
