//! The `graphql-transport-ws` protocol, and subscriptions' documents.

use crate::support::*;

#[test]
fn an_invalid_query_gets_an_error_message_and_frees_its_id() {
    let server = Server::start();
    let mut socket = Socket::of(&server, &server.user("alice"));
    socket.run("{ nope }");
    let refusal = socket.next();
    assert_eq!([&refusal["type"], &refusal["id"]], ["error", "1"]);
    assert_contains(&text(&refusal["payload"][0]["message"]), "nope");

    socket.run("{ __typename }");
    assert_eq!(socket.next()["payload"], json!({ "data": { "__typename": "Query" } }));
    assert_eq!(socket.next()["type"], "complete");
}

#[test]
fn a_breach_of_the_protocol_closes_with_its_code() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    assert_eq!(Socket::open(&server, json!({ "token": "spn_wrong" })).next()["code"], 4403);

    let mut early = Socket::connect(&server);
    early.subscribe(&repo);
    assert_eq!(early.next()["code"], 4401);

    let mut duplicate = Socket::following(&server, &alice, &repo);
    duplicate.subscribe(&repo);
    assert_eq!(duplicate.next()["code"], 4409);

    for (message, code) in [("nope", 4400), ("connection_init", 4429)] {
        let mut socket = Socket::of(&server, &alice);
        socket.send(json!({ "type": message }));
        assert_eq!(socket.next()["code"], code);
    }
}

#[test]
fn an_id_that_the_client_completed_can_be_used_again() {
    let server = Server::start();
    let alice = server.user("alice");
    let mut socket = Socket::following(&server, &alice, &alice.create("demo", "PUBLIC"));
    socket.send(json!({ "type": "complete", "id": "1" }));
    socket.run("{ __typename }");
    assert_eq!([socket.next(), socket.next()].map(|it| text(&it["type"])), ["next", "complete"]);
}

#[test]
fn a_subscription_may_have_a_fragment_at_its_root_and_repeat_its_key() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let document = format!(
        "subscription {{ ...Root events(repoId: {0}) {{ ... on RepositoryEvent {{ repository {{ name }} }} }} }}
        fragment Root on Subscription {{ events(repoId: {0}) {{ event }} }}",
        repo.id
    );
    let mut socket = Socket::subscribed(&server, &alice, &document);
    alice.update(&repo, r#"description: "new""#).value();
    assert_eq!(socket.event(), json!({ "event": "REPO_UPDATE", "repository": { "name": "demo" } }));
}
