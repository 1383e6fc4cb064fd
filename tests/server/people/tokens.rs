//! Tokens that a site admin makes for others, and when a token was last used.

use super::*;

fn make(caller: &Caller, arguments: &str) -> Reply {
    caller.mutate(&format!("createToken({arguments}) {{ secret token {{ id nodeId expires }} }}"))
}

#[test]
fn a_site_admin_makes_lists_and_revokes_a_bot_s_token() {
    let server = Server::start();
    let (alice, admin) = (server.user("alice"), server.admin());
    admin.mutate(r#"createUser(username: "bot", email: "bot@example.com") { id }"#).value();
    let [shared, hidden] = ["shared", "hidden"].map(|name| alice.create(name, "PRIVATE"));
    alice.grant(&shared, "bot", "READ").value();
    let for_bot = r#"username: "bot", scopes: "repo:write""#;

    let made = make(&admin, &format!("{for_bot}, repoIds: {}", shared.id)).value();
    let bot = admin.with_token(&text(&made["secret"]));
    assert_eq!(bot.query("currentToken { username }").value()["username"], "bot");
    assert_eq!(bot.read(&shared, "role").value()["role"], "READ");
    assert_eq!(make(&admin, &format!("{for_bot}, repoIds: {}", hidden.id)).refusal(), "NOT_FOUND");
    assert_eq!(make(&admin, r#"username: "bot", scopes: "admin""#).refusal(), "FORBIDDEN");

    let list = r#"tokens(username: "bot") { results { id } }"#;
    let derived = r#"derivedTokens(username: "bot") { totalCount }"#;
    let node = format!("node(nodeId: {}) {{ nodeId }}", made["token"]["nodeId"]);
    assert_eq!(admin.query(list).value()["results"], json!([{ "id": made["token"]["id"] }]));
    assert_eq!(admin.query(derived).value()["totalCount"], 0);
    assert_eq!([&admin, &alice].map(|it| it.query(&node).value().is_null()), [false, true]);
    for (caller, code) in [
        (&alice, "FORBIDDEN"),
        (&server.token("admin", &format!("--scopes {ALL_SCOPES}")), "INSUFFICIENT_SCOPE"),
        (&server.token("admin", "--scopes admin"), "INSUFFICIENT_SCOPE"),
    ] {
        for reply in [make(caller, for_bot), caller.query(list), caller.query(derived)] {
            assert_eq!(reply.code(), code);
        }
    }
    make(&alice, r#"username: "Alice", scopes: []"#).value();

    admin.mutate(&format!("revokeToken(id: {}) {{ id }}", made["token"]["id"])).value();
    assert!(!works(&bot));
    let brief = server.token("admin", &format!("--scopes {ALL_SCOPES},admin --expires 1h"));
    let expires = brief.query("currentToken { expires }").value()["expires"].take();
    assert_eq!(make(&brief, for_bot).value()["token"]["expires"], expires);
}

#[test]
fn uses_are_stored_in_batches_and_at_shutdown() {
    let mut server = Server::start_with(&[("log", "info,spinney::sql=debug")]);
    let (alice, _unused) = (server.user("alice"), server.token("alice", "--scopes repo:read"));
    let last_uses = |server: &Server| {
        let listed = server.cli("token list alice").ok();
        Vec::from_iter(listed.lines().map(|line| line.split('\t').nth(4).unwrap().to_owned()))
    };
    let writes = |server: &Server| server.log().matches(r#"UPDATE "tokens""#).count();
    assert_eq!(last_uses(&server), ["never", "never"]);
    let list = || alice.query("tokens { results { lastUsed } }").value()["results"].take();
    eventually("the use is stored", || list()[1]["lastUsed"].is_string());
    assert_eq!(list()[0]["lastUsed"], Value::Null);
    let first = last_uses(&server).remove(1);
    assert!((0..50).all(|_| works(&alice)));
    server.stop();
    // A request that read the token just before the first write notes its use once more.
    assert!(writes(&server) <= 2, "{} writes", writes(&server));

    server.restart_with(&[("clock-ahead", "1h")]);
    assert!(works(&alice));
    server.stop();
    assert!(last_uses(&server)[1] > first);
    // Fails if a trigger took the write for a change of access.
    server.sql(
        "CREATE TABLE changes (total BIGINT CHECK (total = 0));
        INSERT INTO changes SELECT COUNT(*) FROM access_changes",
    );
}
