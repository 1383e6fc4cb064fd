//! The listener: its address, its limits, and stopping.

use std::{
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    process::{Child, Stdio},
};

use super::*;

/// A fetch of `alice/demo` that has begun to answer, and waits for its request.
fn waiting_fetch(server: &Server) -> Child {
    let alice = server.user("alice");
    alice.create("demo", "PUBLIC");
    let mut ssh = Key::of(server, &alice).ssh(server, "git-upload-pack 'alice/demo'");
    ssh.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut fetch = ssh.spawn().unwrap();
    fetch.stdout.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
    fetch
}

#[test]
fn the_address_is_advertised_only_while_served_and_the_host_key_lasts() {
    let mut server = start(&[("ssh-url", "ssh://code@git.example.org:22")]);
    let (alice, host_key) = (server.user("alice"), announced(&server).1);
    let repo = alice.create("demo", "PUBLIC");
    let user = || alice.query("version { settings { sshUser } }").value()["settings"].clone();
    let url = || alice.read(&repo, "sshUrl").value()["sshUrl"].clone();
    server.restart_with(&[]);
    assert_eq!(announced(&server).1, host_key);
    assert_eq!(user()["sshUser"], "code");
    assert_eq!(url(), "ssh://code@git.example.org/alice/demo.git");
    server.restart_with(&[("ssh-listen", "off")]);
    assert_eq!(user()["sshUser"], "");
    assert_eq!(url(), Value::Null);
}

#[test]
fn a_taken_port_is_an_error_only_if_it_was_chosen() {
    // Whoever holds the default port, it is taken.
    let _held = TcpListener::bind("127.0.0.1:5022");
    let mut server = Server::stopped();
    let chosen = "serve --listen 127.0.0.1:0 --ssh-listen 127.0.0.1:5022";
    assert_contains(&server.cli(chosen).fails(), "--ssh-listen");
    server.unset("ssh-listen").serve("");
    assert_contains(&server.log(), "serving without SSH");
}

#[test]
fn a_command_under_way_is_finished_before_the_server_stops() {
    let mut server = start(&[]);
    let mut fetch = waiting_fetch(&server);
    server.ask_to_stop();
    eventually("it is stopping", || server.log().contains("stopping once"));
    fetch.stdin.take().unwrap().write_all(b"0000").unwrap();
    assert!(fetch.wait_with_output().unwrap().status.success());
    server.wait();
}

#[test]
fn an_idle_command_is_ended() {
    let server = start(&[("max-ssh-idle-time", "2s")]);
    let mut fetch = waiting_fetch(&server);
    let _kept_open = fetch.stdin.take();
    let output = fetch.wait_with_output().unwrap();
    assert_contains(&String::from_utf8_lossy(&output.stderr), "max-ssh-idle-time");
}

#[test]
fn a_client_that_never_signs_in_loses_its_place() {
    let server = start(&[("max-ssh-connections", "1"), ("max-ssh-handshake-time", "2s")]);
    let connect = || TcpStream::connect(announced(&server).0).unwrap();
    let greeting = |socket| std::io::read_to_string(socket).unwrap();
    let (first, second) = (connect(), connect());
    assert_eq!(greeting(second), "");
    assert_contains(&greeting(first), "SSH-2.0-spinney");
    eventually("the place is free", || connect().read(&mut [0]).unwrap() == 1);
}

#[test]
fn commands_count_against_the_rate_limit() {
    let server = start(&[("rate-limit", "2")]);
    let alice = server.user("alice");
    alice.create("demo", "PUBLIC");
    let (key, list) =
        (Key::of(&server, &alice), format!("ls-remote {}", remote(&server, "alice/demo")));
    assert_contains(&key.git(&Git::nowhere(), &list).fails(), "rate limit exceeded");
}
