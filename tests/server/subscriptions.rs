//! The `events` subscription.

use crate::support::*;

#[test]
fn pushes_commits_and_changes_arrive_in_order_until_the_repository_is_deleted() {
    let server = Server::start();
    let alice = server.user("alice");
    let [repo, other] = ["demo", "other"].map(|name| alice.create(name, "PRIVATE"));
    let mut socket = Socket::following(&server, &alice, &repo);
    let mut narrow =
        Socket::following(&server, &server.token("alice", "--scopes info:read"), &repo);

    alice.update(&other, r#"description: "elsewhere""#).value();
    let git = Git::with_readme();
    git.push(&alice.remote(&repo));
    let commit = r#"createCommit(repoId: $id, branch: "trunk", message: "m", changes: [{ path: "a", text: "" }]) { id }"#;
    let committed = alice.change(&repo, commit).value()["id"].clone();
    alice.update(&repo, r#"description: "first""#).value();
    alice.update(&repo, r#"description: "second""#).value();
    alice.change(&repo, "deleteRepository(id: $id) { id }").value();

    for id in [json!(git.id("HEAD")), committed] {
        let updates = json!([{ "name": "refs/heads/trunk", "new": { "id": id } }]);
        assert_eq!(socket.event(), json!({ "event": "GIT_POST_RECEIVE", "updates": updates }));
    }
    for socket in [&mut socket, &mut narrow] {
        for (event, description) in
            [("REPO_UPDATE", "first"), ("REPO_UPDATE", "second"), ("REPO_DELETED", "second")]
        {
            assert_eq!(
                socket.event(),
                json!({ "event": event, "repository": { "description": description } })
            );
        }
        assert_eq!(socket.next()["type"], "complete");
    }
}

#[test]
fn a_subscription_ends_when_its_role_or_its_token_does() {
    let server = Server::start();
    let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| server.user(name));
    let repo = alice.create("demo", "PUBLIC");
    alice.grant(&repo, "carol", "READ").value();
    let [mut bobs, mut carols] = [&bob, &carol].map(|who| Socket::following(&server, who, &repo));

    alice.update(&repo, r#"visibility: PRIVATE, description: "secret""#).value();
    assert_eq!(bobs.end(), "NOT_FOUND");
    assert_eq!(carols.event()["repository"]["description"], "secret");
    server.cli("user suspend carol").ok();
    assert_eq!(carols.end(), "UNAUTHENTICATED");
    carols.run("{ me { username } }");
    assert_eq!(carols.end(), "UNAUTHENTICATED");
}

#[test]
fn a_socket_is_held_to_the_rules_of_any_request() {
    let server = Server::start_with(&[("max-query-depth", "5")]);
    let [alice, bob] = ["alice", "bob"].map(|name| server.user(name));
    let repo = alice.create("demo", "PRIVATE");
    let mut socket = Socket::of(&server, &bob);
    socket.subscribe(&repo);
    let hidden = socket.next();
    assert_eq!(socket.next()["type"], "complete");
    socket.subscribe(&Repo { id: repo.id + 1, ..repo.clone() });
    assert_eq!(
        (&hidden["payload"]["errors"][0]["extensions"]["code"], socket.next()),
        (&json!("NOT_FOUND"), hidden.clone())
    );

    let mut socket = Socket::of(&server, &server.token("alice", "--scopes user:read"));
    socket.subscribe(&repo);
    assert_eq!(socket.end(), "INSUFFICIENT_SCOPE");
    socket.run("{ me { repositories { results { parent { parent { id } } } } } }");
    assert_eq!(socket.end(), "LIMIT_EXCEEDED");
    socket.run("{ me { username } }");
    assert_eq!(socket.next()["payload"]["data"]["me"]["username"], "alice");

    let refusal = Socket::open(&server, json!({ "token": "spn_wrong" })).next();
    assert_contains(&text(&refusal["closed"]), "unknown or revoked");
    let over_http = alice.graphql("subscription { events(repoId: 1) { event } }", json!({}));
    assert_contains(&over_http.body.to_string(), "WebSocket");
}
