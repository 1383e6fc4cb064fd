//! Forks and `merge-upstream`.

use std::{net::TcpListener, thread};

use super::*;

const FORK: &str = "POST /api/v1/repos/alice/demo/forks";
const SYNC: &str = "POST /api/v1/repos/bob/demo/merge-upstream";

#[test]
fn a_fork_is_made_listed_and_counted() {
    let scene = Scene::new();
    scene.add_organization();
    let Scene { alice, bob, demo, .. } = &scene;
    assert_includes(
        &bob.rest(FORK).json(201),
        json!({
            "full_name": "bob/demo", "visibility": "public", "fork": true,
            "parent": { "full_name": "alice/demo" }, "source_repo_id": demo.id,
            "init_status": "initialized",
        }),
    );
    let body = json!({ "organization": "acme", "name": "Copy", "visibility": "private" });
    let fork = alice.rest(&format!("{FORK} {body}")).json(201);
    assert_includes(&fork, json!({ "full_name": "acme/copy", "private": true }));

    for (caller, forks) in [(alice, &["acme/copy", "bob/demo"][..]), (bob, &["bob/demo"])] {
        let listed = all_pages(caller, "/api/v1/repos/alice/demo/forks?per_page=1");
        assert_eq!(column(&listed, "full_name"), forks);
        let counts = json!({ "fork_count": forks.len(), "forks_count": forks.len() });
        assert_includes(&caller.fetch("/api/v1/repos/alice/demo"), counts);
    }
    bob.check(&[("409 name", FORK), ("404", "POST /api/v1/repos/alice/secret/forks")]);
    for owner in ["acme", "alice"] {
        bob.check(&[("403", &format!(r#"{FORK} {{"organization": "{owner}", "name": "x"}}"#))]);
    }
    let publish = r#"POST /api/v1/repos/alice/secret/forks {"name": "x", "visibility": "public"}"#;
    alice.check(&[("409 name", FORK), ("422 visibility", publish)]);
}

#[test]
fn a_fork_of_a_hidden_source_looks_like_no_fork() {
    let Scene { alice, bob, demo, .. } = &Scene::new();
    bob.check(&[("201", FORK)]);
    alice.update(demo, "visibility: PRIVATE").value();
    let fork = bob.fetch("/api/v1/repos/bob/demo");
    assert_includes(&fork, json!({ "fork": false, "parent": null }));
    assert_eq!(fork["source_repo_id"], Value::Null);
    assert_eq!(bob.fetch("/api/v1/user/repos")[0]["fork"], false);
    assert_eq!(alice.fetch("/api/v1/repos/bob/demo")["fork"], true);
    bob.check(&[("422", SYNC)]);
}

#[test]
fn a_sync_fast_forwards_or_is_up_to_date_or_has_diverged() {
    let scene = Scene::new();
    let Scene { bob, git, .. } = &scene;
    bob.check(&[("201", FORK)]);
    let (old, new) = (git.id("HEAD"), git.commit("upstream", "1"));
    scene.push();
    assert_includes(
        &bob.rest(SYNC).json(200),
        json!({
            "merged": true, "old_oid": old, "new_oid": new, "base_branch": "trunk",
            "message": "fast-forwarded to upstream",
        }),
    );
    let again = bob.rest(&format!(r#"{SYNC} {{"branch": "trunk"}}"#)).json(200);
    assert_includes(&again, json!({ "merged": false, "message": "already up to date" }));

    let clone = Git::clone_of(&bob.remote_at("bob/demo"));
    assert_eq!(clone.id("HEAD"), new);
    clone.commit("downstream", "mine");
    clone.run("push");
    git.commit("upstream", "2");
    scene.push();
    assert_contains(&text(&bob.rest(SYNC).json(409)["error"]), "diverged");
}

#[test]
fn only_a_fork_with_commits_syncs() {
    Scene::new().alice.check(&[
        ("422", "POST /api/v1/repos/alice/demo/merge-upstream"),
        ("201", r#"POST /api/v1/repos/alice/secret/forks {"name": "empty"}"#),
        ("422", "POST /api/v1/repos/alice/empty/merge-upstream"),
    ]);
}

#[test]
fn a_sync_that_loses_a_race_is_a_conflict() {
    let scene = Scene::new();
    let Scene { bob, git, .. } = &scene;
    bob.check(&[("201", FORK)]);
    let tip = git.commit("upstream", "1");
    scene.push();
    let replies = thread::scope(|scope| {
        [(); 6].map(|()| scope.spawn(|| bob.rest(SYNC))).map(|sync| sync.join().unwrap())
    });
    let answered = replies.iter().filter(|reply| reply.verdict() != "409");
    assert_eq!(answered.filter(|reply| reply.json(200)["merged"] == true).count(), 1);
    assert_eq!(git.remote_id(&bob.remote_at("bob/demo"), "trunk"), Some(tip));
}

/// A fork stays unfinished only while it is copied across file systems. An import from a source
/// that never answers holds the same state for as long as the test needs.
#[test]
fn a_repository_that_is_still_being_initialized_does_not_sync() {
    let server = Server::start_with(&[("allow-private-targets", "true")]);
    let bob = server.user("bob");
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let source = format!("http://{}/demo.git", silent.local_addr().unwrap());
    let arguments = format!(r#"name: "demo", visibility: PUBLIC, cloneUrl: "{source}""#);
    bob.mutate(&format!("createRepository({arguments}) {{ id }}")).value();
    assert_eq!(bob.fetch("/api/v1/repos/bob/demo")["init_status"], "init_pending");
    assert_contains(&text(&bob.rest(SYNC).json(409)["error"]), "retry shortly");
}
