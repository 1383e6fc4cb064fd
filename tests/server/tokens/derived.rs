//! Tokens that are derived from a personal token or a session. `oauth/` has those from a grant.

use reqwest::Method;

use super::*;
use crate::node_ids::KEY;

const EVERYTHING: &str = r#"scopes: ["repo:write", "user:write"]"#;

fn reader(minutes: i64) -> String {
    format!(r#"scopes: "repo:read", {}"#, lasting(minutes))
}

fn count(user: &Caller) -> Value {
    user.query("derivedTokens { totalCount }").value()["totalCount"].take()
}

#[test]
fn it_is_never_wider_than_its_parent() {
    let server = Server::start();
    let alice = server.user("alice");
    let [one, two, hidden] = ["one", "two", "hidden"].map(|name| alice.create(name, "PRIVATE").id);
    let public = alice.create("public", "PUBLIC").id;
    let limits = "--repo alice/one --repo alice/two --ref refs/heads/task/** --expires 2h";
    let parent = server.token("alice", &format!("--scopes data:write,info:read {limits}"));
    let hour = lasting(60);
    let pusher = format!(r#"scopes: "data:write", {hour}"#);
    for (arguments, refusal) in [
        (format!(r#"scopes: "info:write", {hour}"#), "INSUFFICIENT_SCOPE REPOSITORIES:RW"),
        (format!(r#"scopes: "admin", {hour}"#), "INSUFFICIENT_SCOPE admin"),
        (format!("{pusher}, repoIds: [{one}, {public}]"), "FORBIDDEN"),
        (format!("{pusher}, repoIds: [{hidden}]"), "NOT_FOUND"),
        (format!("{pusher}, repoIds: [4242]"), "NOT_FOUND"),
        (format!("{pusher}, repoIds: []"), "INVALID repoIds"),
        (format!(r#"{pusher}, refs: ["refs/heads/task/1", "refs/heads/*"]"#), "FORBIDDEN"),
        (format!(r#"{pusher}, refs: "refs/heads/task""#), "FORBIDDEN"),
        (format!("{pusher}, refs: []"), "INVALID refs"),
        (format!("scopes: [], {}", lasting(121)), "INVALID expires"),
        (format!("scopes: [], {}", lasting(-1)), "INVALID expires"),
    ] {
        assert_eq!(try_derive(&parent, &arguments).refusal(), refusal, "{arguments}");
    }
    assert_contains(&try_derive(&alice, &reader(24 * 60 + 1)).message(), "a day at most");
    assert_eq!(try_derive(&server.anonymous(), &reader(1)).refusal(), "UNAUTHENTICATED");
    assert_eq!(count(&alice), 0);

    let limits_of = |arguments: &str| {
        derive(&parent, arguments).0.query("currentToken { scopes repositoryIds refs }").value()
    };
    assert_eq!(
        limits_of(&format!("{pusher}, repoIds: null, refs: null")),
        json!({ "scopes": ["OBJECTS:RW"], "repositoryIds": [one, two], "refs": ["refs/heads/task/**"] })
    );
    assert_eq!(
        limits_of(&format!(r#"{pusher}, repoIds: {two}, refs: "refs/heads/task/1-*""#)),
        json!({ "scopes": ["OBJECTS:RW"], "repositoryIds": [two], "refs": ["refs/heads/task/1-*"] })
    );
}

#[test]
fn it_makes_no_key_hook_password_or_lasting_token() {
    let server = Server::start();
    let admin = server.admin();
    let repo = admin.create("demo", "PRIVATE");
    let every_scope = r#"scopes: ["repo:write", "user:write", "admin"]"#;
    let (derived, _) = derive(&admin, &format!("{every_scope}, {}", lasting(60)));
    let hook = r#"url: "demo", query: "{ __typename }", events: []"#;
    for field in [
        "createToken(scopes: []) { secret }",
        &format!("createUserKey(key: {KEY:?}) {{ id }}"),
        &format!("createDeployKey(repo: {:?}, mode: RO, key: {KEY:?}) {{ id }}", repo.rid),
        &format!("createUserWebhook(config: {{ {hook} }}) {{ id }}"),
        &format!("createGitWebhook(config: {{ {hook}, repositoryID: {} }}) {{ id }}", repo.id),
        r#"createOAuthClient(name: "a", redirectUris: "http://127.0.0.1/a") { __typename }"#,
        r#"changePassword(new: "open sesame")"#,
        r#"updateUser(username: "admin", input: { password: "open sesame" }) { id }"#,
        r#"createUser(username: "a", email: "a@example.com") { id }"#,
    ] {
        assert_contains(&derived.mutate(field).message(), "a derived token cannot");
    }
    derived.check(&[("403", r#"POST /api/user/webhooks {"url": "demo", "events": []}"#)]);
    derived.update(&repo, r#"description: "it has its scopes""#).value();
}

#[test]
fn it_ends_with_any_token_above_it_and_so_do_its_subscriptions() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    let root = server.token("alice", "--scopes repo:read");
    let (first, first_id) = derive(&root, &reader(60));
    let (second, _) = derive(&first, &reader(59));
    let (third, third_id) = derive(&second, &reader(58));
    let (fourth, _) = derive(&third, &reader(57));
    assert_contains(&try_derive(&fourth, &reader(56)).message(), "derived 4 times over");

    let revoke = |id: &Value| format!("revokeToken(id: {id}) {{ id }}");
    let (sibling, sibling_id) = derive(&root, &reader(60));
    for id in [&first_id, &sibling_id] {
        assert_eq!(second.mutate(&revoke(id)).refusal(), "FORBIDDEN");
    }
    first.mutate(&revoke(&third_id)).value();
    assert_eq!([&second, &third, &fourth].map(works), [true, false, false]);

    server.cli("user suspend alice").ok();
    assert!(!works(&second));
    server.cli("user suspend alice --undo").ok();
    let mut socket = Socket::following(&server, &second, &repo);
    server.cli(&format!("token revoke {}", root.token())).ok();
    assert_eq!(socket.end(), "UNAUTHENTICATED");
    socket.run("{ me { username } }");
    assert_eq!(socket.end(), "UNAUTHENTICATED");
    assert_eq!([&first, &second, &sibling].map(works), [false; 3]);
}

#[test]
fn it_revokes_itself_and_so_does_a_token_for_chosen_refs() {
    let server = Server::start();
    let alice = server.user("alice");
    let for_refs = server.token("alice", "--scopes OBJECTS:RW --ref refs/heads/task");
    for holder in [derive(&alice, &reader(60)).0, for_refs] {
        let own = holder.query("currentToken { tokenId }").value();
        holder.mutate(&format!("revokeToken(id: {}) {{ id }}", own["tokenId"])).value();
        assert_eq!([&holder, &alice].map(works), [false, true]);
    }
}

#[test]
fn one_from_a_session_ends_when_a_new_password_ends_the_session() {
    let server = Server::start();
    let alice = server.user("alice");
    alice.mutate(r#"changePassword(new: "open sesame")"#).value();
    let browser = Browser::signed_in(&server, "alice", "open sesame");
    let query = format!("mutation {{ deriveToken({EVERYTHING}, {}) {{ secret }} }}", lasting(60));
    let request = browser.request(Method::POST, "/query").header("origin", server.url(""));
    let made = Reply::of(request.json(&json!({ "query": query }))).value();
    let (of_session, (of_token, _)) =
        (alice.with_token(&text(&made["secret"])), derive(&alice, &reader(60)));
    assert!(works(&of_session));
    alice.mutate(r#"changePassword(current: "open sesame", new: "another one")"#).value();
    assert_eq!([&of_session, &of_token].map(works), [false, true]);
}

#[test]
fn its_user_lists_and_revokes_it_until_it_expires() {
    let mut server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (brief, _) = derive(&alice, &format!(r#"{}, label: "brief""#, reader(10)));
    let (long, long_id) = derive(&alice, &format!(r#"{}, label: "long""#, reader(600)));
    let personal = alice.query("tokens { totalCount results { id } }").value();
    assert_eq!(personal["totalCount"], 1);
    let page = "{ cursor results { label parentId nodeId } }";
    let listed = alice.all(&format!("derivedTokens(cursor: $cursor, count: 1) {page}"));
    assert_eq!(column(&listed, "label"), ["long", "brief"]);
    assert_eq!(listed[0]["parentId"], personal["results"][0]["id"]);
    let node = format!("node(nodeId: {}) {{ ... on Token {{ id }} }}", listed[0]["nodeId"]);
    assert_eq!(alice.query(&node).value()["id"], long_id);
    assert_eq!((bob.query(&node).value(), count(&bob)), (Value::Null, json!(0)));
    assert_eq!(server.cli("token list alice --derived").ok().lines().count(), 2);

    server.restart_with(&[("clock-ahead", "11m")]);
    assert_eq!((works(&brief), count(&alice)), (false, json!(1)));
    let revoke = format!("revokeToken(id: {long_id}) {{ id }}");
    assert_eq!(bob.mutate(&revoke).refusal(), "NOT_FOUND");
    server.restart_with(&[("clock-ahead", "25h")]);
    let is_deleted = |holder: &Caller| holder.query("me { id }").message().contains("unknown");
    eventually("the expired token is deleted", || is_deleted(&brief));
    alice.mutate(&revoke).value();
    assert!(is_deleted(&long));
}

#[test]
fn a_user_has_ten_thousand_at_most() {
    let server = Server::start();
    let alice = server.user("alice");
    let (_, id) = derive(&alice, &reader(60));
    let columns = "user_id, kind, scopes, created, expires, parent_id";
    server.sql(&format!(
        "WITH RECURSIVE copies (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM copies WHERE n < 9999)
         INSERT INTO tokens (hash, {columns})
         SELECT 'copy' || n, {columns} FROM copies, tokens WHERE id = {id}"
    ));
    derive(&alice, &reader(60));
    assert_contains(&try_derive(&alice, &reader(60)).message(), "10000 derived tokens already");
    server.sql(&format!("UPDATE tokens SET expires = 1 WHERE id = {id}"));
    derive(&alice, &reader(60));
    assert_eq!(alice.mutate(&format!("revokeToken(id: {id}) {{ id }}")).refusal(), "NOT_FOUND");
}
