//! Imports from other hosts, from this server and from its disk.

use std::{fs, os::unix::fs::PermissionsExt, path::Path};

use crate::support::*;

/// A second server, with the repository `bob/source` whose default branch is `main`.
pub fn source(visibility: &str) -> (Server, Caller, Repo, Git) {
    let server = Server::start();
    let bob = server.user("bob");
    let repo = bob.create("source", visibility);
    let git = Git::with_readme();
    for command in ["branch -m main", "branch dev", "tag -a v1 -m one"] {
        git.run(command);
    }
    git.push(&bob.remote(&repo));
    (server, bob, repo, git)
}

fn failure(caller: &Caller, name: &str, url: &str, more: &str) -> String {
    text(&caller.failure_of(&Repo::of(&caller.try_import(name, url, more).value())))
}

fn is_empty(folder: &Path) -> bool {
    fs::read_dir(folder).unwrap().next().is_none()
}

fn holds(path: &Path, secret: &str) -> bool {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().any(|entry| holds(&entry.path(), secret)),
        Err(_) => String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).contains(secret),
    }
}

#[test]
fn an_import_returns_at_once_and_ends_as_a_copy_that_takes_pushes() {
    let (upstream, bob, original, git) = source("PUBLIC");
    let server = Server::importer();
    let alice = server.user("alice");
    let started = alice.try_import("copy", &upstream.url("/bob/source.git"), "").value();
    assert_eq!(started["status"], "INITIALIZING");
    let copy = Repo::of(&started);
    assert_eq!(alice.failure_of(&copy), Value::Null);
    assert_eq!(alice.listing(&copy), bob.listing(&original));
    assert_eq!(alice.read(&copy, "mirror { url }").value()["mirror"], Value::Null);
    git.commit("more", "more");
    git.push(&alice.remote(&copy));

    bob.create("empty", "PUBLIC");
    let empty = alice.import("empty", &upstream.url("/bob/empty"), "");
    assert_eq!(alice.listing(&empty), "");
}

#[test]
fn credentials_open_a_private_source_and_are_seen_nowhere() {
    let (upstream, bob, original, _) = source("PRIVATE");
    let server = Server::start_with(&[("allow-private-targets", "true"), ("log", "debug")]);
    let (alice, url) = (server.user("alice"), upstream.url("/bob/source.git"));
    let given = |password| format!(r#"credentials: {{ username: "bob", password: "{password}" }}"#);
    assert_contains(&failure(&alice, "none", &url, ""), "needs credentials");
    assert_contains(&failure(&alice, "wrong", &url, &given("wrong")), "Authentication failed");

    let apart = alice.import("apart", &url, &given(bob.token()));
    let pasted = alice.import("pasted", &bob.remote(&original), "mirror: true");
    assert_eq!(alice.listing(&apart), bob.listing(&original));
    assert_eq!(alice.read(&pasted, "mirror { url }").value()["mirror"]["url"], url);
    assert!(!holds(&server.data(), bob.token()) && !server.log().contains(bob.token()));
    let key = fs::metadata(server.data().join("keys/sealing")).unwrap();
    assert_eq!(key.permissions().mode() & 0o077, 0);
}

#[test]
fn a_redirect_is_followed_without_the_credentials() {
    let (first, second) = (Upstream::listen(), Upstream::listen());
    let server = Server::importer();
    let alice = server.user("alice");
    let url = format!("http://bob:hunter2@{}/x.git", first.address);
    let repo = Repo::of(&alice.try_import("copy", &url, "").value());
    let elsewhere = format!("http://{}/x.git/info/refs?service=git-upload-pack", second.address);
    first.answer(&format!("302 Found\r\nLocation: {elsewhere}"));
    let request = second.answer("401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"x\"");
    assert!(!request.contains("Authorization"), "{request}");
    assert_contains(&text(&alice.failure_of(&repo)), "needs credentials");
    assert!(!second.was_dialled());
}

#[test]
fn private_addresses_are_refused_by_default() {
    let (server, upstream) = (Server::start(), Upstream::listen());
    let alice = server.user("alice");
    let (_, port) = upstream.address.split_once(':').unwrap();
    for scheme in ["http", "https", "git"] {
        for host in ["127.0.0.1", "localhost", "[::ffff:127.0.0.1]"] {
            let reply = alice.try_import("copy", &format!("{scheme}://{host}:{port}/x"), "");
            assert_eq!(reply.refusal(), "INVALID cloneUrl");
            assert_contains(&reply.message(), "allow-private-targets");
        }
    }
    // Only the resolver knows this spelling, so it is caught when it is dialled.
    let disguised = failure(&alice, "copy", &format!("git://127.1:{port}/x"), "");
    assert_contains(&disguised, "allow-private-targets");
    assert!(!upstream.was_dialled());
}

#[test]
fn a_bad_address_is_refused_without_being_repeated() {
    let server = Server::importer();
    let alice = server.user("alice");
    let here = Upstream::listen().address;
    let bad = ["", "ssh://u:hunter2@HERE/x", "http://u:hunter2@", "git@HERE:x", "git://HERE/a%0Ab"];
    for url in bad.into_iter().chain(["http://HERE/x?token=hunter2", "--upload-pack=x"]) {
        let reply = alice.try_import("copy", &url.replace("HERE", &here), "");
        assert_eq!(reply.refusal(), "INVALID cloneUrl", "{url}");
        assert!(!reply.message().contains("hunter2"));
    }
    let two_lines = r#"credentials: { username: "a\nb", password: "c" }"#;
    let reply = alice.try_import("copy", &format!("http://{here}/x"), two_lines);
    assert_eq!(reply.refusal(), "INVALID credentials");
    let alone = r#"createRepository(name: "copy", visibility: PUBLIC, mirror: true) { id }"#;
    assert_eq!(alice.mutate(alone).refusal(), "INVALID cloneUrl");
    assert!(alice.find("alice/copy").is_none());
}

#[test]
fn a_path_takes_a_site_admin_with_the_admin_scope() {
    let (server, git) = (Server::start(), Git::with_readme());
    let path = git.path().to_str().unwrap();
    for caller in [server.user("alice"), server.token("admin", "--scopes repo:write")] {
        for address in [path.to_owned(), format!("file://{path}")] {
            assert_eq!(caller.try_import("copy", &address, "").refusal(), "INVALID cloneUrl");
        }
    }
    let admin = server.admin();
    assert_contains(&admin.listing(&admin.import("copy", path, "")), &git.id("HEAD"));

    git.run("bundle create all.bundle --all");
    let unbundled = admin.import("bundle", &format!("{path}/all.bundle"), "");
    assert_contains(&admin.listing(&unbundled), &git.id("HEAD"));
}

#[test]
fn a_source_on_this_server_is_read_with_the_callers_rights() {
    let (server, bob, original, _) = source("PRIVATE");
    let alice = server.user("alice");
    let attempt = |path| alice.try_import("copy", &server.url(path), "");
    assert_eq!(attempt("/~bob/source").refusal(), "INVALID cloneUrl");
    assert_eq!(attempt("/~bob/source"), attempt("/~bob/missing"));
    bob.grant(&original, "alice", "READ").value();
    let copy = alice.import("copy", &server.url("/~bob/source"), "");
    assert_eq!(alice.listing(&copy), bob.listing(&original));
}

#[test]
fn a_source_that_is_too_slow_or_too_large_fails_and_names_the_limit() {
    let (upstream, bob, original, git) = source("PUBLIC");
    git.commit("noise", noise(200_000));
    git.push(&bob.remote(&original));
    let mut server = Server::stopped();
    server.restart_with(&[("allow-private-targets", "true"), ("max-push", "64KiB")]);
    let alice = server.user("alice");
    assert_contains(&failure(&alice, "large", &upstream.url("/bob/source"), ""), "max-push");
    server.restart_with(&[("max-import-time", "1ms")]);
    let silent = Upstream::listen();
    let url = format!("http://{}/x", silent.address);
    assert_contains(&failure(&alice, "slow", &url, ""), "max-import-time");
}

#[test]
fn an_import_cut_short_by_a_crash_finishes_after_the_restart() {
    let (mut server, upstream, git) = (Server::importer(), Upstream::listen(), Git::with_readme());
    let alice = server.user("alice");
    let url = format!("git://{}/.git", upstream.address);
    let repo = Repo::of(&alice.try_import("copy", &url, "").value());
    upstream.serve(&git);
    let _fetching = upstream.accept();
    server.kill();
    assert!(!is_empty(&server.data().join("staging")));

    server.restart_with(&[("clock-ahead", "1m")]);
    upstream.serve(&git);
    upstream.serve(&git);
    assert_eq!(alice.failure_of(&repo), Value::Null);
    assert_contains(&alice.listing(&repo), &git.id("HEAD"));
    eventually("staging is cleared", || is_empty(&server.data().join("staging")));
}

#[test]
fn the_command_imports_a_url_with_no_server_running() {
    let (upstream, bob, original, _) = source("PRIVATE");
    let mut server = Server::stopped();
    server.cli("user add alice --email alice@example.com").ok();
    let url = upstream.url("/bob/source");
    let import = format!("import {url} alice/copy --mirror --allow-private-targets");
    assert_contains(&server.cli(&import).fails(), "needs credentials");
    let login = format!("bob:{}\n", bob.token());
    assert_eq!(server.cli(&import).arg("--credentials-stdin").input(login).ok(), "alice/copy");

    server.serve("");
    let alice = server.token("alice", "--scopes repo:read");
    let copy = alice.find("alice/copy").unwrap();
    assert_eq!(alice.listing(&copy), bob.listing(&original));
    assert_eq!(alice.read(&copy, "mirror { url }").value()["mirror"]["url"], url);
}
