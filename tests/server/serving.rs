//! Starting, configuring and stopping the server.

use std::{
    fs,
    io::{Read, Write},
    net::TcpStream,
};

use crate::support::*;

fn printed_line(server: &Server, start: &str) -> String {
    let mut found = None;
    eventually("the welcome is printed", || {
        let stdout = server.stdout();
        found =
            stdout.lines().map(str::trim).find(|line| line.starts_with(start)).map(String::from);
        found.is_some()
    });
    found.unwrap()
}

#[test]
fn the_first_start_prints_lines_that_work_as_pasted() {
    let server = Server::start();
    let git = Git::with_readme();
    git.program("sh").arg("-c").arg(printed_line(&server, "git push")).ok();
    let answer = git.program("sh").arg("-c").arg(printed_line(&server, "curl")).ok();

    let answer: Value = serde_json::from_str(&answer).unwrap();
    assert_eq!(answer.get("errors"), None);
    assert_contains(&answer["data"].to_string(), "hello");
    let admin = server.admin();
    let repo = admin.find("admin/hello").unwrap();
    assert_eq!(admin.read(&repo, "HEAD { target }").value()["HEAD"]["target"], git.id("HEAD"));
}

#[test]
fn the_first_token_administers_the_site_and_is_shown_once() {
    let mut server = Server::start();
    let line = printed_line(&server, "git push");
    let token = line.split([':', '@']).find(|part| part.starts_with("spn_")).unwrap();
    let admin = server.anonymous().with_token(token);
    assert_eq!(
        column(&admin.query("users { results { username } }").value(), "username"),
        ["admin"]
    );

    server.restart_with(&[]);
    assert_eq!(admin.query("me { siteAdmin }").value()["siteAdmin"], true);
    assert_eq!(server.stdout(), "");
    assert!(!server.log().contains(token));
}

#[test]
fn no_admin_is_created_beside_existing_accounts() {
    let mut server = Server::stopped();
    server.cli("user add alice --email alice@example.com").ok();
    server.serve("");
    assert_eq!(server.anonymous().query(r#"user(username: "admin") { id }"#).value(), Value::Null);
    assert_eq!(server.stdout(), "");
}

#[test]
fn a_flag_beats_the_environment_which_beats_the_file() {
    let mut server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let clone_url = || text(&alice.read(&repo, "cloneUrl").value()["cloneUrl"]);
    assert_eq!(clone_url(), server.url("/alice/demo.git"));

    fs::write(server.data().join("spinney.toml"), "public-url = 'https://file.example'").unwrap();
    server.restart_with(&[]);
    assert_eq!(clone_url(), "https://file.example/alice/demo.git");

    server.restart_with(&[("public-url", "https://environment.example/")]);
    assert_eq!(clone_url(), "https://environment.example/alice/demo.git");

    server.stop();
    server.serve("--public-url https://flag.example/sub/path");
    assert_eq!(clone_url(), "https://flag.example/sub/path/alice/demo.git");
}

#[test]
fn a_bad_setting_is_named() {
    let mut server = Server::stopped();
    let list_with =
        |server: &Server, file| server.cli(&format!("user list --config {file}")).fails();
    assert_contains(&list_with(&server, "absent.toml"), "absent.toml");
    fs::write(server.file("typo.toml"), "max-psuh = '1MiB'").unwrap();
    assert_contains(&list_with(&server, "typo.toml"), "max-psuh");

    server.set("max-push", "plenty");
    assert_contains(&server.cli("serve --listen 127.0.0.1:0").fails(), "max-push");
}

#[test]
fn a_taken_port_is_named_and_does_not_use_up_the_first_start() {
    let first = Server::start();
    let mut second = Server::stopped();
    let refusal = second.cli(&format!("serve --listen {}", first.address())).fails();
    assert_contains(&refusal, first.address());
    second.serve("");
    assert_contains(&printed_line(&second, "git push"), "spn_");
}

#[test]
fn a_missing_git_is_reported_at_the_start() {
    let mut server = Server::stopped();
    let nothing = server.file("no-programs");
    server.env("PATH", nothing);
    assert_contains(&server.cli("serve --listen 127.0.0.1:0").fails(), "git");
}

#[test]
fn requests_are_logged_without_their_tokens() {
    let server = Server::start();
    assert_eq!(server.anonymous().get("/healthz").status(), 200);
    let alice = server.user("alice");
    Git::with_readme().push(&alice.remote_at("alice/demo.git"));
    eventually("the push is logged", || server.log().contains("/alice/demo.git/git-receive-pack"));
    assert!(!server.log().contains(alice.token()));
}

#[test]
fn a_graceful_stop_finishes_the_request_in_flight() {
    let mut server = Server::start();
    let body = r#"{"query":"{ __typename }"}"#;
    let mut connection = TcpStream::connect(server.address()).unwrap();
    let head = format!(
        "POST /query HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n\
         Expect: 100-continue\r\nContent-Length: {}\r\n\r\n",
        body.len()
    );
    connection.write_all(head.as_bytes()).unwrap();
    // The go-ahead shows that a handler is waiting for the body.
    connection.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();

    server.ask_to_stop();
    eventually("new connections are refused", || TcpStream::connect(server.address()).is_err());
    connection.write_all(body.as_bytes()).unwrap();
    let mut answer = String::new();
    connection.read_to_string(&mut answer).unwrap();
    assert_contains(&answer, r#"{"data":{"__typename":"Query"}}"#);
    server.wait();
}

#[test]
fn what_was_acknowledged_survives_a_crash() {
    let mut server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    let git = Git::with_readme();
    git.push(&alice.remote(&repo));
    alice.update(&repo, r#"description: "kept""#).value();

    server.kill();
    server.serve("");
    assert_eq!(alice.read(&repo, "description").value()["description"], "kept");
    assert_eq!(Git::clone_of(&alice.remote(&repo)).id("HEAD"), git.id("HEAD"));
}
