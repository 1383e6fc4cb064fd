//! LFS objects follow their pointers into forks, merges, templates, imports and mirrors.

use super::demo;
use crate::{mirrors::sync, support::*};

const PRIVATE_TARGETS: [(&str, &str); 1] = [("allow-private-targets", "true")];

/// A repository in which `a.bin` was "old" and is "one".
fn filled(settings: &[(&str, &str)], visibility: &str) -> (Server, Caller, Repo, Git) {
    let ((server, alice, repo), git) = (demo(settings, visibility), Git::with_lfs());
    for content in ["old", "one"] {
        git.write("a.bin", content);
        git.commit_all(content);
    }
    git.push(&alice.remote(&repo));
    (server, alice, repo, git)
}

#[track_caller]
fn holds(caller: &Caller, repo: &Repo, content: &str) -> bool {
    let response = caller.lfs_get(repo, content.as_bytes());
    response.status() == 200 && response.text().unwrap() == content
}

#[test]
fn objects_follow_a_fork_its_sync_and_a_merge_from_it() {
    let (server, alice, repo, git) = filled(&[], "PUBLIC");
    let bob = server.user("bob");
    let fork = bob.change(&repo, &format!("forkRepository(repoId: $id) {{ {} }}", Repo::FIELDS));
    let fork = Repo::of(&fork.value());
    assert!(holds(&bob, &fork, "old"));

    git.commit("b.bin", "two");
    git.push(&alice.remote(&repo));
    alice.lfs_put(&repo, b"never pushed").error_for_status().unwrap();
    assert!(!holds(&bob, &fork, "two"));
    bob.change(&fork, "syncFork(repoId: $id) { __typename }").value();
    assert!(!holds(&bob, &fork, "never pushed"));
    let clone = Git::lfs_clone_of(&bob.remote(&fork));
    assert_eq!(clone.content("b.bin"), b"two");

    clone.commit("c.bin", "three");
    clone.push(&bob.remote(&fork));
    let head = format!(r#"branch: "trunk", head: "trunk", headRepoId: {}"#, fork.id);
    alice.change(&repo, &format!("merge(repoId: $id, {head}) {{ changed }}")).value();
    assert_eq!(Git::lfs_clone_of(&alice.remote(&repo)).content("c.bin"), b"three");
}

#[test]
fn a_template_gives_only_the_objects_of_its_present_files() {
    let (_server, alice, repo, _) = filled(&[], "PRIVATE");
    alice.update(&repo, "template: true").value();
    let field = r#"generateRepository(templateId: $id, name: "new", visibility: PRIVATE)"#;
    let made = Repo::of(&alice.change(&repo, &format!("{field} {{ {} }}", Repo::FIELDS)).value());
    assert!(holds(&alice, &made, "one") && !holds(&alice, &made, "old"));
}

#[test]
fn an_import_from_another_server_from_this_one_or_from_disk_clones_whole() {
    let (_upstream, alice, original, git) = filled(&[], "PRIVATE");
    let server = Server::importer();
    let bob = server.user("bob");
    let remote = bob.import("remote", &alice.remote(&original), "");
    let hosted = bob.import("hosted", &server.url("/bob/remote"), "");
    server.cli("import").arg(git.path()).arg("bob/disk").ok();
    for repo in [remote, hosted, bob.find("bob/disk").unwrap()] {
        assert_eq!(Git::lfs_clone_of(&bob.remote(&repo)).content("a.bin"), b"one");
        assert!(holds(&bob, &repo, "old"));
        assert_eq!(bob.failure_of(&repo), Value::Null);
    }
}

#[test]
fn a_mirror_says_what_it_lacks_until_its_source_has_it() {
    let (upstream, alice, original, git) = filled(&[], "PUBLIC");
    // A pointer with the wrong size must not cost the right one its object.
    let (late, wrong) = (lfs_pointer(b"late"), lfs_pointer(b"one").replace("size 3", "size 99"));
    let change =
        format!(r#"[{{ path: "b.bin", text: {late:?} }}, {{ path: "w", text: {wrong:?} }}]"#);
    let commit = format!(r#"branch: "trunk", message: "m", changes: {change}"#);
    alice.change(&original, &format!("createCommit(repoId: $id, {commit}) {{ id }}")).value();
    let server = Server::importer();
    let (bob, url) = (server.user("bob"), upstream.url("/alice/demo"));

    let output = server.cli(&format!("import {url} bob/mirror --mirror")).output().unwrap();
    let cause = format!("for {}, the host answers with status 404", lfs_oid(b"late"));
    let lack = &format!("1 of its LFS objects could not be fetched: {cause}");
    assert_contains(&String::from_utf8_lossy(&output.stderr), lack);
    let mirror = bob.find("bob/mirror").unwrap();
    let state = || bob.read(&mirror, "status failure").value();
    assert_eq!(state(), json!({ "status": "READY", "failure": lack }));
    assert!(holds(&bob, &mirror, "one"));

    alice.lfs_put(&original, b"late").error_for_status().unwrap();
    assert_eq!((sync(&bob, &mirror), &state()["failure"]), (Value::Null, &Value::Null));
    assert!(holds(&bob, &mirror, "late"));

    git.commit("c.bin", "three");
    git.run(&format!("push {} HEAD:refs/heads/more", alice.remote(&original)));
    assert_eq!(sync(&bob, &mirror), Value::Null);
    assert!(holds(&bob, &mirror, "three"));
}

#[test]
fn a_push_mirror_gets_the_objects_that_refs_reach() {
    let (_server, alice, repo, _) = filled(&PRIVATE_TARGETS, "PRIVATE");
    alice.lfs_put(&repo, b"never pushed").error_for_status().unwrap();
    let (_other, bob, copy) = demo(&[], "PRIVATE");
    let add = format!("addPushMirror(repoId: $id, url: {:?}) {{ url }}", bob.remote(&copy));
    alice.change(&repo, &add).value();
    eventually("it is pushed", || bob.listing(&copy) == alice.listing(&repo));
    assert_eq!(Git::lfs_clone_of(&bob.remote(&copy)).content("a.bin"), b"one");
    assert!(holds(&bob, &copy, "old") && !holds(&bob, &copy, "never pushed"));
}
