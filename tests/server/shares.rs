//! One caller cannot take all of the git processes, heavy reads, WebSockets or memory.

use std::{
    io::{Read, Write},
    net::TcpStream,
    time::Duration,
};

use crate::support::*;

const UPLOAD_PACK: &str = "POST /alice/demo/git-upload-pack HTTP/1.1\r\n\
    Content-Type: application/x-git-upload-pack-request\r\nContent-Length: 1000000";
const DOWNLOAD: &str = "GET /alice/demo/raw/trunk/large HTTP/1.1";

/// `alice/demo`, with a file that no socket's buffers can take whole.
fn with_large_file(settings: &[(&str, &str)]) -> (Server, Caller, Repo, Git) {
    let server = Server::start_with(settings);
    let (alice, git) = (server.user("alice"), Git::init());
    let repo = alice.create("demo", "PUBLIC");
    git.commit("large", vec![0; 24 << 20]);
    git.push(&alice.remote(&repo));
    (server, alice, repo, git)
}

/// Sends the start of a request, and reads nothing.
fn send(server: &Server, caller: &Caller, head: &str, body: &[u8]) -> TcpStream {
    let token =
        caller.is_signed_in().then(|| format!("Authorization: Bearer {}\r\n", caller.token()));
    let head = format!("{head}\r\nHost: a\r\n{}\r\n", token.unwrap_or_default());
    let mut socket = TcpStream::connect(server.address()).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(50))).unwrap();
    socket.write_all(&[head.as_bytes(), body].concat()).unwrap();
    socket
}

#[track_caller]
fn wait_for_lane(server: &Server, lane: &str, held: u64, waiting: u64) {
    eventually(&format!("{held} hold and {waiting} wait in {lane}"), || {
        let gauge = |name| server.metric(&format!(r#"spinney_lane_{name}{{lane="{lane}"}}"#));
        (gauge("held"), gauge("waiting")) == (held, waiting)
    });
}

fn clone_and_push(caller: &Caller, repo: &Repo, git: &Git) {
    git.commit("small", &caller.name);
    git.push(&caller.remote(repo));
    let copy = Git::init();
    copy.run(&format!("fetch {} trunk", caller.remote(repo)));
    assert_eq!(copy.id("FETCH_HEAD"), git.id("HEAD"));
}

#[test]
fn no_process_starts_for_a_request_that_has_not_arrived() {
    let (server, alice, repo, git) = with_large_file(&[("max-git-processes", "1")]);
    let _unsent = [(); 32].map(|()| send(&server, &server.anonymous(), UPLOAD_PACK, b"0032want"));
    clone_and_push(&alice, &repo, &git);
    wait_for_lane(&server, "git_processes", 0, 0);
    assert!(!server.log().contains("a stalled transfer"));
}

#[test]
fn anonymous_downloads_leave_processes_for_everybody_else() {
    let (server, alice, repo, git) = with_large_file(&[("max-git-processes", "8")]);
    let _unread = [(); 6].map(|()| send(&server, &server.anonymous(), DOWNLOAD, b""));
    wait_for_lane(&server, "git_processes", 6, 0);
    let _waiting = send(&server, &server.anonymous(), DOWNLOAD, b"");
    wait_for_lane(&server, "git_processes", 6, 1);
    clone_and_push(&alice, &repo, &git);
}

#[test]
fn one_token_gets_all_but_the_reserve_and_gives_way_when_it_stalls() {
    let (server, alice, repo, git) = with_large_file(&[("max-git-processes", "8")]);
    let fleet = server.user("fleet");
    let _unread = [(); 7].map(|()| send(&server, &fleet, DOWNLOAD, b""));
    wait_for_lane(&server, "git_processes", 7, 0);

    assert_eq!(alice.get("/alice/demo/info/refs?service=git-receive-pack").status(), 200);
    assert!(!server.log().contains("a stalled transfer"), "the push had the reserve");
    clone_and_push(&alice, &repo, &git);
    assert_contains(&server.log(), "a stalled transfer was ended");
}

#[test]
fn a_transfer_that_stalls_loses_even_its_only_slot() {
    let (server, alice, repo, git) = with_large_file(&[("max-git-processes", "1")]);
    let want = format!("0032want {}\n", git.id("HEAD")).repeat(2000);
    for (head, body) in [(DOWNLOAD, ""), (UPLOAD_PACK, &want)] {
        let _stalled = send(&server, &alice, head, body.as_bytes());
        wait_for_lane(&server, "git_processes", 1, 0);
        assert_contains(&git.run(&format!("ls-remote {}", alice.remote(&repo))), "trunk");
    }
    assert_eq!(server.log().matches("a stalled transfer was ended").count(), 2);
}

#[test]
fn anonymous_websockets_leave_room_for_users() {
    let server = Server::start_with(&[("max-websockets", "8")]);
    let answers = [(); 8].map(|()| {
        let mut socket = Socket::open(&server, json!({}));
        (socket.next(), socket)
    });
    let (admitted, refused) = answers.split_at(6);
    assert!(admitted.iter().all(|(answer, _)| answer["type"] == "connection_ack"));
    assert!(refused.iter().all(|(answer, _)| answer["code"] == 1013));
    assert_contains(&text(&refused[0].0["closed"]), "max-websockets");

    let alice = server.user("alice");
    let _users = [(); 2].map(|()| Socket::of(&server, &alice));
    assert_eq!(server.metric("spinney_websockets"), 8);
}

#[test]
fn a_user_who_holds_every_websocket_gives_one_up() {
    let server = Server::start_with(&[("max-websockets", "3")]);
    let [alice, bob] = ["alice", "bob"].map(|name| server.user(name));
    let mut alices = [(); 3].map(|()| Socket::of(&server, &alice));
    let _bobs = Socket::of(&server, &bob);
    assert_eq!(alices[0].next()["code"], 1013);
    assert_eq!(server.metric("spinney_websockets"), 3);
}

#[test]
fn unread_replies_hold_only_their_share_of_memory() {
    let server = Server::start_with(&[("max-buffers", "32MiB")]);
    let (alice, git) = (server.user("alice"), Git::init());
    git.commit("large", vec![0; 8 << 20]);
    git.push(&alice.remote(&alice.create("demo", "PUBLIC")));
    server.cap_memory();

    let mut unread = Vec::new();
    let statuses = [(); 80].map(|()| {
        let (mut socket, mut start) = (send(&server, &server.anonymous(), DOWNLOAD, b""), [0; 12]);
        socket.read_exact(&mut start).unwrap();
        unread.push(socket);
        String::from_utf8_lossy(&start[9..]).into_owned()
    });
    assert_eq!(statuses.iter().filter(|status| *status == "200").count(), 3);
    assert!(statuses[3..].iter().all(|status| status == "503"));
    assert_eq!(alice.get("/alice/demo/raw/trunk/large").bytes().unwrap().len(), 8 << 20);
}

#[test]
fn a_body_of_many_small_values_is_refused_before_it_is_parsed() {
    let server = Server::start();
    server.cap_memory();
    let body =
        format!(r#"{{"query":"{{__typename}}","variables":{{"v":[{}0]}}}}"#, "0,".repeat(8 << 20));
    let reply = Reply::of(server.anonymous().request(reqwest::Method::POST, "/query").body(body));
    assert_eq!(reply.status, 413);
    assert_contains(&reply.message(), "values (limit: max-graphql-body)");
}

#[test]
fn every_string_counts_towards_the_output_of_graphql_and_rest() {
    let mut server = Server::start();
    let alice = server.user("alice");
    alice.create("demo", "PUBLIC");
    let location = "b".repeat(255);
    alice.mutate(&format!("updateProfile(input: {{ location: {location:?} }}) {{ id }}")).value();

    server.restart_with(&[("max-output", "300")]);
    assert_contains(&alice.query("me { a: location b: location }").message(), "max-output");
    let rest = alice.get("/api/v1/repos/alice/demo");
    assert_eq!(rest.status(), 422);
    assert_contains(&rest.text().unwrap(), "max-output");
    assert_eq!(alice.query("me { location }").value()["location"], location);
}

#[test]
fn what_subscriptions_hold_counts_against_the_buffers() {
    let server = Server::start_with(&[("max-buffers", "8MiB")]);
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let query = format!(
        "subscription ($v: [String!]) {{ events(repoId: {}) {{
            ... on GitEvent {{ repository {{ objects(ids: $v) {{ id }} }} }} }} }}",
        repo.id
    );
    let (mut socket, variables) = (Socket::of(&server, &alice), json!({ "v": vec![""; 20_000] }));
    for id in ["1", "2", "3"] {
        let payload = json!({ "query": query, "variables": variables });
        socket.send(json!({ "type": "subscribe", "id": id, "payload": payload }));
    }
    let refusal = socket.next();
    assert_eq!(refusal["id"], "3");
    assert_contains(&text(&refusal["payload"]["errors"][0]["message"]), "max-buffers");
}
