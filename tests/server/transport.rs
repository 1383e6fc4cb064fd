//! Clone, fetch and push over HTTP.

use std::{fs, thread};

use crate::support::*;

fn hosted(git: &Git) -> (Server, Caller, Repo) {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    (server, alice, repo)
}

#[test]
fn both_protocols_clone_and_fetch() {
    let git = Git::with_history(1, 40);
    let (server, alice, repo) = hosted(&git);
    git.run("reset --hard");
    for version in [0, 2] {
        let remote = server.anonymous().remote(&repo);
        let clone = Git::clone_of(&format!("--mirror -c protocol.version={version} {remote}"));
        assert_eq!(clone.run("ls-remote ."), git.run("ls-remote ."));

        let tip = git.commit("version", version.to_string());
        git.push(&alice.remote(&repo));
        let trace = server.file(&format!("packets-{version}"));
        clone.command("fetch").env("GIT_TRACE_PACKET", &trace).ok();
        assert_eq!(fs::read_to_string(trace).unwrap().contains("< version 2"), version == 2);
        assert_eq!(clone.id("trunk"), tip);
        clone.run("fsck --strict");
    }
}

#[test]
fn every_spelling_of_the_address_works() {
    let git = Git::with_readme();
    let (_server, alice, _) = hosted(&git);
    for path in ["alice/demo", "alice/demo.git", "~alice/demo", "ALICE/Demo.git", "alice/demo/"] {
        assert_eq!(git.remote_id(&alice.remote_at(path), "trunk"), Some(git.id("HEAD")), "{path}");
    }
}

#[test]
fn gzipped_and_chunked_bodies_are_understood() {
    let git = Git::with_history(2, 200);
    let (server, alice, repo) = hosted(&git);
    let remote = alice.remote(&repo);
    let headers_sent_by = |git: &Git, words: &str| {
        let trace = server.file("headers");
        fs::write(&trace, "").unwrap();
        git.command(words).env("GIT_TRACE_CURL", &trace).env("GIT_TRACE_CURL_NO_DATA", "1").ok();
        fs::read_to_string(trace).unwrap()
    };

    git.run("reset --hard");
    git.commit("large", noise(2 << 20));
    let push = headers_sent_by(&git, &format!("push {remote} trunk"));
    assert_contains(&push, "Send header: Transfer-Encoding: chunked");

    let clone = Git::nowhere();
    let request = headers_sent_by(&clone, &format!("clone {remote} ."));
    assert_contains(&request, "Send header: Content-Encoding: gzip");
    assert!(fs::read(clone.path().join("large")).unwrap() == noise(2 << 20));
}

#[test]
fn shallow_clones_deepen_and_push() {
    let git = Git::with_readme();
    let (_server, alice, repo) = hosted(&git);
    let shallow = format!("--depth 1 {}", alice.remote(&repo));
    assert_eq!(Git::clone_of(&shallow).id("HEAD"), git.id("HEAD"));

    git.commit("second", "2");
    git.commit("third", "3");
    git.push(&alice.remote(&repo));
    let clone = Git::clone_of(&shallow);
    assert_eq!(clone.run("rev-list --count HEAD"), "1");
    clone.commit("fourth", "4");
    clone.run("push");
    clone.run("fetch --unshallow");
    assert_eq!(clone.run("rev-list --count origin/trunk"), "4");
}

#[test]
fn partial_clones_leave_objects_out_and_fetch_them_later() {
    let git = Git::with_history(3, 20);
    let (_server, alice, repo) = hosted(&git);
    for filter in ["blob:none", "tree:0"] {
        let clone = Git::clone_of(&format!("--bare --filter={filter} {}", alice.remote(&repo)));
        assert_contains(&clone.run("rev-list --objects --missing=print HEAD"), "\n?");
        assert_eq!(clone.run("diff HEAD~2 HEAD"), git.run("diff HEAD~2 HEAD"));
    }
}

#[test]
fn branches_are_forced_and_deleted() {
    let git = Git::with_history(4, 20);
    let (_server, alice, repo) = hosted(&git);
    let remote = alice.remote(&repo);
    git.run(&format!("push --atomic {remote} +trunk~1:refs/heads/trunk :dev"));
    assert_eq!(git.remote_id(&remote, "trunk"), Some(git.id("trunk~1")));
    assert_eq!(
        alice.read(&repo, r#"HEAD { target } reference(name: "refs/heads/dev") { name }"#).value(),
        json!({ "HEAD": { "target": git.id("trunk~1") }, "reference": null })
    );
}

#[test]
fn a_push_creates_a_private_repository_under_ones_own_name_only() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let git = Git::with_readme();
    git.push(&alice.remote_at("alice/New.git"));
    let repo = alice.find("alice/new").unwrap();
    assert_eq!(
        alice.read(&repo, "name visibility empty").value(),
        json!({ "name": "New", "visibility": "PRIVATE", "empty": false })
    );

    let push = |caller: &Caller, path| git.fails(&format!("push {} trunk", caller.remote_at(path)));
    assert_contains(&push(&bob, "alice/other"), "not found");
    assert_contains(&push(&alice, "alice/-dash"), "must start with a letter or a digit");
    let narrow = server.token("alice", "--scopes OBJECTS:RW");
    assert_contains(&push(&narrow, "alice/other"), "REPOSITORIES:RW");
    push(&server.token("alice", "--scopes repo:write --repo alice/new"), "alice/other");
    git.fails(&format!("ls-remote {}", alice.remote_at("alice/other")));
    assert_eq!(alice.query("repositories { totalCount }").value()["totalCount"], 1);
}

#[test]
fn a_dangling_head_moves_to_a_branch_that_was_pushed() {
    let server = Server::start_with(&[("default-branch", "master")]);
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let remote = alice.remote(&repo);
    let default_branch = || alice.read(&repo, "defaultBranch").value()["defaultBranch"].take();
    assert_eq!(default_branch(), "master");

    let git = Git::with_readme();
    git.run(&format!("push {remote} trunk:main"));
    assert_eq!(default_branch(), "main");
    git.run(&format!("push {remote} trunk:master"));
    assert_eq!(Git::clone_of(&remote).run("branch --show-current"), "main");
}

#[test]
fn a_push_is_timestamped() {
    let (_server, alice, _) = hosted(&Git::with_readme());
    let repo = alice.create("fresh", "PUBLIC");
    let before = alice.read(&repo, "pushed updated").value();
    assert_eq!(before["pushed"], Value::Null);
    Git::with_readme().push(&alice.remote(&repo));
    let after = alice.read(&repo, "pushed updated").value();
    assert!(after["pushed"].is_string() && after["updated"] != before["updated"], "{after}");
}

#[test]
fn a_refused_push_says_why_in_gits_output() {
    let git = Git::with_readme();
    let (server, alice, repo) = hosted(&git);
    let old = git.id("HEAD");
    git.commit("second", "2");
    let push = |caller: &Caller| git.fails(&format!("push {} trunk", caller.remote(&repo)));

    assert_contains(&push(&server.user("bob")), "write role");
    assert_contains(&push(&server.token("alice", "--scopes repo:read")), "OBJECTS:RW");
    assert_contains(&push(&alice.with_token("spn_wrong")), "Authentication failed");
    alice.update(&repo, "archived: true").value();
    assert_contains(&push(&alice), "archived");
    assert_eq!(git.remote_id(&alice.remote(&repo), "trunk"), Some(old));
}

#[test]
fn an_oversized_push_is_refused_and_names_the_limit() {
    let server = Server::start_with(&[("max-push", "64KiB")]);
    let alice = server.user("alice");
    let remote = alice.remote(&alice.create("demo", "PUBLIC"));
    let git = Git::init();
    git.commit("large", noise(200_000));
    let refusal = git.fails(&format!("push {remote} trunk"));
    assert_eq!(git.remote_id(&remote, "trunk"), None);
    assert_contains(&refusal, "max-push");
}

#[test]
fn parallel_pushes_all_land() {
    let (_server, alice, repo) = hosted(&Git::with_readme());
    let remote = alice.remote(&repo);
    thread::scope(|scope| {
        for number in 0..6 {
            let remote = &remote;
            scope.spawn(move || {
                let git = Git::clone_of(remote);
                let tip = git.commit("number", number.to_string());
                git.run(&format!("push origin HEAD:branch-{number}"));
                assert_eq!(git.remote_id(remote, &format!("branch-{number}")), Some(tip));
            });
        }
    });
    assert_eq!(
        alice.read(&repo, "references { totalCount }").value()["references"]["totalCount"],
        7
    );
}
