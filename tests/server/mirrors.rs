//! Mirrors follow their sources, and nothing else.

use crate::{imports::source, support::*};

const SYNC: &str = "syncMirror(repoId: $id) { id }";

fn state(caller: &Caller, mirror: &Repo) -> Value {
    caller.read(mirror, "mirror { url lastSynced nextSync lastError }").value()["mirror"].take()
}

/// Syncs, waits, and returns `lastError`.
pub fn sync(caller: &Caller, mirror: &Repo) -> Value {
    let outcome = || {
        let mut state = state(caller, mirror);
        (state["lastSynced"].take(), state["lastError"].take())
    };
    let before = outcome();
    caller.change(mirror, SYNC).value();
    eventually("the sync ends", || outcome() != before);
    outcome().1
}

#[test]
fn a_mirror_follows_pushes_deletions_and_the_default_branch() {
    let (_upstream, bob, original, git) = source("PRIVATE");
    let server = Server::importer();
    let (alice, remote) = (server.user("alice"), bob.remote(&original));
    let mirror = alice.import("mirror", &remote, "mirror: true");
    let assert_level = || {
        assert_eq!(sync(&alice, &mirror), Value::Null);
        assert_eq!(alice.listing(&mirror), bob.listing(&original));
    };
    assert_level();
    assert_eq!(alice.read(&mirror, "pushed").value()["pushed"], Value::Null);

    git.commit("new", "new");
    git.run(&format!("push {remote} main main:refs/tags/v2 :dev :v1"));
    assert_level();
    assert_ne!(alice.read(&mirror, "pushed").value()["pushed"], Value::Null);

    git.run("commit --amend -m rewritten");
    git.run(&format!("push --force {remote} main main:refs/heads/next"));
    bob.update(&original, r#"HEAD: "next""#).value();
    assert_level();

    git.run(&format!("push {remote} :main"));
    git.run(&format!("push {remote} main:refs/heads/main/inner"));
    assert_level();
    Git::nowhere().command("fsck --strict").env("GIT_DIR", server.directory(&mirror)).ok();
}

#[test]
fn a_mirror_syncs_on_schedule_and_checks_the_address_each_time() {
    let (upstream, bob, original, git) = source("PUBLIC");
    let mut server = Server::importer();
    let alice = server.user("alice");
    let url = upstream.url("/bob/source");
    let mirror = alice.import("mirror", &url, "mirror: true");
    git.commit("new", "new");
    git.push(&bob.remote(&original));
    let before = state(&alice, &mirror);
    server.restart_with(&[("clock-ahead", "9h")]);
    eventually("it syncs", || state(&alice, &mirror)["lastSynced"] != before["lastSynced"]);
    assert_eq!(alice.listing(&mirror), bob.listing(&original));

    server.restart_with(&[("clock-ahead", "18h"), ("allow-private-targets", "false")]);
    eventually("it fails", || !state(&alice, &mirror)["lastError"].is_null());
    assert_contains(&text(&state(&alice, &mirror)["lastError"]), "allow-private-targets");
}

#[test]
fn a_source_that_is_away_costs_the_mirror_nothing() {
    let (mut upstream, bob, original, _) = source("PUBLIC");
    let server = Server::importer();
    let alice = server.user("alice");
    let mirror = alice.import("mirror", &upstream.url("/bob/source"), "mirror: true");
    let refs = bob.listing(&original);
    upstream.stop();
    assert_contains(&text(&sync(&alice, &mirror)), "cannot connect");
    assert_eq!(alice.listing(&mirror), refs);
    upstream.serve("");
    assert_eq!(sync(&alice, &mirror), Value::Null);
}

#[test]
fn only_a_sync_by_a_writer_moves_a_mirror() {
    let (server, bob, original, git) = source("PUBLIC");
    let alice = server.user("alice");
    let mirror = alice.import("mirror", &server.url("/bob/source"), "mirror: true");
    git.commit("new", "new");
    assert_contains(&git.fails(&format!("push {} main", alice.remote(&mirror))), "is a mirror");
    assert_eq!(bob.change(&original, SYNC).refusal(), "CONFLICT NOT_A_MIRROR");
    assert_eq!(bob.change(&mirror, SYNC).refusal(), "NOT_FOUND");
    alice.grant(&mirror, "bob", "READ").value();
    assert_eq!(bob.change(&mirror, SYNC).refusal(), "FORBIDDEN");
    alice.update(&mirror, "archived: true").value();
    assert_eq!(alice.change(&mirror, SYNC).refusal(), "FORBIDDEN");
}

#[test]
fn a_mirror_of_a_repository_here_stops_when_that_is_hidden() {
    let (server, bob, original, git) = source("PUBLIC");
    let alice = server.user("alice");
    let mirror = alice.import("mirror", &server.url("/bob/source"), "mirror: true");
    let refs = alice.listing(&mirror);
    bob.update(&original, "visibility: PRIVATE").value();
    git.commit("secret", "secret");
    git.push(&bob.remote(&original));
    assert_contains(&text(&sync(&alice, &mirror)), "no such repository");

    bob.grant(&original, "alice", "READ").value();
    alice.update(&mirror, "visibility: PUBLIC").value();
    assert_contains(&text(&sync(&alice, &mirror)), "more visible");
    assert_eq!(alice.listing(&mirror), refs);

    alice.update(&mirror, "visibility: PRIVATE").value();
    assert_eq!(sync(&alice, &mirror), Value::Null);
    assert_eq!(alice.listing(&mirror), bob.listing(&original));
}

#[test]
fn a_mirror_of_a_path_shows_it_to_site_admins_alone() {
    let (server, git) = (Server::start(), Git::with_readme());
    let alice = server.user("alice");
    server.cli("import --mirror").arg(git.path()).arg("alice/mirror").ok();
    let mirror = alice.find("alice/mirror").unwrap();
    let tip = git.commit("new", "new");
    assert_eq!(sync(&alice, &mirror), Value::Null);
    assert_contains(&alice.listing(&mirror), &tip);
    assert_eq!(state(&alice, &mirror)["url"], "");
    assert_eq!(state(&server.admin(), &mirror)["url"], json!(git.path().canonicalize().unwrap()));
}

#[test]
fn a_sync_fetches_only_what_is_new() {
    let (upstream, bob, original, git) = source("PUBLIC");
    git.commit("noise", noise(200_000));
    git.push(&bob.remote(&original));
    let mut server = Server::importer();
    let alice = server.user("alice");
    let mirror = alice.import("mirror", &upstream.url("/bob/source"), "mirror: true");
    server.restart_with(&[("max-push", "64KiB")]);
    git.commit("new", "new");
    git.push(&bob.remote(&original));
    assert_eq!(sync(&alice, &mirror), Value::Null);
    assert_eq!(alice.listing(&mirror), bob.listing(&original));
}
