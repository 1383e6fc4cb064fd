//! An idle subscription runs no query, and still ends with its token or its role.

use super::*;

const POLL: &str = r#"FROM "access_changes""#;
/// Only a feed asks for one repository's events.
const FEED_READ: &str = r#""events"."repo_id" = "#;

fn await_polls(statements: &LogTail, polls: usize) {
    eventually("the poller has polled", || statements.count(POLL) >= polls);
}

/// The server closes a socket that stays silent for a minute.
fn keep_alive(sockets: &mut [Socket]) {
    sockets.iter_mut().for_each(|socket| socket.send(json!({ "type": "pong" })));
}

#[test]
fn five_thousand_idle_subscriptions_run_no_query() {
    let server = server_that_logs_sql();
    server.cap_memory();
    let alice = server.user("alice");
    let repos = Vec::from_iter((0..32).map(|n| alice.create(&format!("repo-{n}"), "PUBLIC")));
    let users = Vec::from_iter((0..10).map(|n| server.user(&format!("user-{n}"))));
    let mut sockets = Vec::new();
    for user in &users {
        let log = LogTail::from_now(&server);
        for _ in 0..16 {
            let mut socket = Socket::of(&server, user);
            for repo in &repos {
                let query = format!("subscription {{ events(repoId: {}) {{ event }} }}", repo.id);
                let (id, payload) = (repo.id.to_string(), json!({ "query": query }));
                socket.send(json!({ "type": "subscribe", "id": id, "payload": payload }));
            }
            sockets.push(socket);
        }
        eventually("they are open", || log.text().matches("a feed is open").count() == 512);
        keep_alive(&mut sockets);
    }
    eventually("all have made their first check", || {
        keep_alive(&mut sockets);
        let statements = LogTail::from_now(&server);
        await_polls(&statements, 2);
        statements.count(FEED_READ) == 0
    });

    let idle = LogTail::from_now(&server);
    await_polls(&idle, 3);
    for table in ["tokens", "accounts", "repositories"] {
        assert_eq!(idle.count(table), 0, "{table} was read");
    }
    assert!(idle.count("") < 100, "{} statements", idle.count(""));

    keep_alive(&mut sockets);
    let unrelated = LogTail::from_now(&server);
    let other = users[0].create("other", "PUBLIC");
    users[0].update(&other, "visibility: PRIVATE").value();
    let made = users[0].mutate(r#"createToken(scopes: ["repo:read"]) { token { id } }"#).value();
    users[0].mutate(&format!("revokeToken(id: {}) {{ id }}", made["token"]["id"])).value();
    for role in ["WRITE", "READ"] {
        alice.grant(&repos[0], "admin", role).value();
    }
    await_polls(&LogTail::from_now(&server), 3);
    assert_eq!(unrelated.count(FEED_READ), 0);

    alice.update(&repos[0], r#"description: "news""#).value();
    for socket in &mut sockets {
        let message = socket.next();
        assert_eq!(message["payload"]["data"]["events"]["event"], "REPO_UPDATE", "{message}");
    }
    assert!((160..=320).contains(&unrelated.count(FEED_READ)));
}

#[test]
fn a_subscription_ends_whoever_takes_its_access_away() {
    let server = server_that_logs_sql();
    let alice = server.user("alice");
    let bob = server.user("bob");
    server.cli("org add acme --owner alice").ok();
    server.cli("org member add acme bob").ok();
    server.cli("import").arg(Git::with_readme().path()).arg("acme/shared").ok();
    let shared = alice.find("acme/shared").unwrap();
    alice.update(&shared, "visibility: PRIVATE").value();
    let [open, private] = [("open", "PUBLIC"), ("private", "PRIVATE")]
        .map(|(name, visibility)| alice.create(name, visibility));
    alice.grant(&private, "bob", "READ").value();
    let root = server.admin();

    // No use case is involved, so none has to remember anything.
    let cases = [
        (&bob, &shared, "DELETE FROM memberships WHERE role = 'member'", "NOT_FOUND"),
        (&bob, &private, "DELETE FROM collaborators", "NOT_FOUND"),
        (&bob, &open, "UPDATE repositories SET visibility = 'private'", "NOT_FOUND"),
        (&root, &private, "UPDATE accounts SET site_admin = FALSE", "NOT_FOUND"),
        (&alice, &private, "DELETE FROM tokens", "UNAUTHENTICATED"),
    ];
    for (caller, repo, change, code) in cases {
        let mut socket = Socket::following(&server, caller, repo);
        await_polls(&LogTail::from_now(&server), 2);
        server.sql(change);
        assert_eq!(socket.end(), code, "{change}");
    }
}

#[test]
fn an_idle_subscription_ends_when_its_token_expires() {
    let server = Server::start();
    let repo = server.user("alice").create("demo", "PRIVATE");
    let brief = server.token("alice", "--scopes repo:read --expires 5s");
    assert_eq!(Socket::following(&server, &brief, &repo).end(), "UNAUTHENTICATED");
}
