//! The `events` subscription.

use std::{net::TcpStream, time::Duration};

use tungstenite::{Message, WebSocket, client::IntoClientRequest};

use crate::support::*;

const SELECTION: &str = "event ... on RepositoryEvent { repository { description } }
    ... on GitEvent { updates { name new { id } } }";

pub struct Socket(WebSocket<TcpStream>);

impl Socket {
    /// `init` is the payload of `connection_init`.
    fn open(server: &Server, init: Value) -> Self {
        let mut request = format!("ws://{}/query", server.address()).into_client_request().unwrap();
        request
            .headers_mut()
            .insert("sec-websocket-protocol", "graphql-transport-ws".parse().unwrap());
        let stream = TcpStream::connect(server.address()).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut socket = Self(tungstenite::client(request, stream).unwrap().0);
        socket.send(json!({ "type": "connection_init", "payload": init }));
        socket
    }

    fn of(server: &Server, caller: &Caller) -> Self {
        let authorization = format!("Bearer {}", caller.token());
        let mut socket = Self::open(server, json!({ "Authorization": authorization }));
        assert_eq!(socket.next()["type"], "connection_ack");
        socket
    }

    /// Returns once the server follows `repo`.
    pub fn following(server: &Server, caller: &Caller, repo: &Repo) -> Self {
        let mut socket = Self::of(server, caller);
        let looks = || server.log().matches("a feed is open").count();
        let before = looks();
        socket.subscribe(repo);
        eventually("the feed is open", || looks() > before);
        socket
    }

    fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).unwrap();
    }

    fn run(&mut self, query: &str) {
        self.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": query } }));
    }

    fn subscribe(&mut self, repo: &Repo) {
        self.run(&format!("subscription {{ events(repoId: {}) {{ {SELECTION} }} }}", repo.id));
    }

    fn next(&mut self) -> Value {
        loop {
            match self.0.read().unwrap() {
                Message::Text(text) => return serde_json::from_str(&text).unwrap(),
                Message::Close(frame) => return json!({ "closed": frame.unwrap().reason.as_str() }),
                _ => {}
            }
        }
    }

    pub fn event(&mut self) -> Value {
        self.next()["payload"]["data"]["events"].clone()
    }

    /// The code of the error that the subscription ends with.
    fn end(&mut self) -> Value {
        let code = self.next()["payload"]["errors"][0]["extensions"]["code"].clone();
        assert_eq!(self.next()["type"], "complete");
        code
    }
}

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
