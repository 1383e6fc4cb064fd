//! What a quota refuses, and what it never does.

use super::*;
use crate::{imports::source, mirrors::sync};

#[track_caller]
fn assert_over(reply: &Reply, figures: &str) {
    assert_eq!(reply.code(), "LIMIT_EXCEEDED", "{}", reply.body);
    assert_eq!(reply.error()["extensions"]["limit"], "quota");
    assert_contains(&reply.message(), figures);
}

#[test]
fn past_the_quota_nothing_is_added_and_all_else_works() {
    let server = Server::start_with(&[("maintenance-delay", "1h")]);
    let (admin, alice, bob) = (server.admin(), server.user("alice"), server.user("bob"));
    let (theirs, git) = filled(&bob, "source", 5000);
    bob.update(&theirs, "template: true").value();
    let fork = format!(r#"forkRepository(repoId: $id, name: "demo") {{ {} }}"#, Repo::FIELDS);
    let repo = Repo::of(&alice.change(&theirs, &fork).value());
    alice.grant(&repo, "bob", "WRITE").value();
    git.commit("upstream", "");
    git.push(&bob.remote(&theirs));
    for branch in ["one", "two"] {
        git.run(&format!("switch --create {branch} trunk~"));
        git.commit(branch, branch);
        git.run(&format!("push {} {branch}", alice.remote(&repo)));
    }
    let artifact = alice.upload(&repo, "trunk", "artifact", b"abc").value();
    bob.change(&theirs, r#"transferRepository(id: $id, newOwner: "alice") { id }"#).value();
    set_quota(&admin, "alice", "bytes: 100").value();
    let (used, size) = (total(&alice), on_disk(&server, &repo));
    let figures = format!("alice uses {used} bytes of a quota of 100");

    git.commit("more", "more");
    assert_contains(&git.fails(&format!("push {} two", bob.remote(&repo))), &figures);
    for field in [
        r#"createCommit(repoId: $id, branch: "one", message: "m", changes: { path: "a", text: "" })"#,
        r#"applyPatch(repoId: $id, branch: "one", message: "m", patch: "--- /dev/null\n+++ b/a\n@@ -0,0 +1 @@\n+a\n")"#,
        r#"merge(repoId: $id, branch: "one", head: "two")"#,
        r#"createTag(repoId: $id, name: "annotated", target: "one", message: "m")"#,
        "syncFork(repoId: $id)",
    ] {
        assert_over(&alice.change(&repo, &format!("{field} {{ __typename }}")), &figures);
    }
    for field in [
        r#"forkRepository(repoId: $id, name: "second")"#,
        r#"generateRepository(templateId: $id, name: "second", visibility: PUBLIC)"#,
        "answerTransfer(id: $id, accept: true)",
    ] {
        assert_over(&alice.change(&theirs, &format!("{field} {{ __typename }}")), &figures);
    }
    assert_over(&alice.upload(&repo, "trunk", "other", b"a"), &figures);
    let release = alice.change(&repo, r#"createRelease(repoId: $id, tag: "v1") { id }"#).value();
    assert_over(&alice.upload_asset(&release["id"], "asset", b"a"), &figures);
    let by_rest = alice.rest(r#"POST /api/v1/user/repos {"name": "second", "auto_init": true}"#);
    assert_contains(&text(&by_rest.json(413)["message"]), &figures);
    assert_eq!((total(&alice), on_disk(&server, &repo)), (used, size));

    git.run(&format!("push --force {} one:refs/heads/copy trunk~:one :two", alice.remote(&repo)));
    let forward = r#"merge(repoId: $id, branch: "one", head: "copy", strategy: FAST_FORWARD)"#;
    assert_eq!(alice.change(&repo, &format!("{forward} {{ changed }}")).value()["changed"], true);
    alice.mutate(&format!("deleteArtifact(id: {}) {{ id }}", artifact["id"])).value();
    assert_eq!(total(&alice), used - 3);
    let empty = alice.create("empty", "PUBLIC");
    alice.change(&repo, "deleteRepository(id: $id) { id }").value();
    alice
        .change(&empty, r#"updateRepository(id: $id, input: { description: "a" }) { id }"#)
        .value();
    assert_eq!(total(&alice), 0);
}

#[test]
fn what_would_pass_the_quota_is_refused_however_it_is_divided() {
    let server = Server::start_with(&[("quota", "100KiB"), ("maintenance-delay", "1h")]);
    let alice = server.user("alice");
    let pushes = ["a", "b", "c"].map(|name| {
        let (repo, git) = (alice.create(name, "PUBLIC"), Git::init());
        git.commit("noise", noise(60_000));
        (git.command(&format!("push --quiet {} trunk", alice.remote(&repo))), repo, git)
    });
    let running = pushes.map(|(mut push, repo, git)| {
        (push.stderr(std::process::Stdio::null()).spawn().unwrap(), repo, git)
    });
    let accepted = running
        .into_iter()
        .filter_map(|(mut push, repo, _git)| push.wait().unwrap().success().then_some(repo));
    let [repo] = &Vec::from_iter(accepted)[..] else { panic!("exactly one push fits") };

    let room = (100 << 10) - total(&alice) as usize;
    let too_much = alice.upload(repo, "trunk", "large", &noise(room + 1));
    assert_over(&too_much, &format!("and this adds {}", room + 1));
    alice.upload(repo, "trunk", "large", &noise(room)).value();
    set_quota(&server.admin(), "alice", "bytes: null").value();
    alice.upload(repo, "trunk", "more", b"a").value();
}

#[test]
fn imports_and_mirrors_stop_at_the_quota() {
    let (_upstream, bob, original, git) = source("PUBLIC");
    let server = Server::importer();
    let (admin, alice, remote) = (server.admin(), server.user("alice"), bob.remote(&original));
    let mirror = alice.import("mirror", &remote, "mirror: true");
    assert_eq!(total(&alice), on_disk(&server, &mirror));
    set_quota(&admin, "alice", "bytes: 20000").value();
    git.commit("noise", noise(30_000));
    git.push(&remote);

    let before = (alice.listing(&mirror), total(&alice));
    assert_contains(&text(&sync(&alice, &mirror)), "of a quota of 20000, and this adds");
    let import = Repo::of(&alice.try_import("copy", &remote, "").value());
    assert_contains(&text(&alice.failure_of(&import)), "of a quota of 20000, and this adds");
    assert_eq!((alice.listing(&mirror), total(&alice)), before);
    set_quota(&admin, "alice", "bytes: 1").value();
    assert_over(&alice.try_import("other", &remote, ""), "of a quota of 1;");

    set_quota(&admin, "alice", "bytes: null").value();
    assert_eq!(sync(&alice, &mirror), Value::Null);
    assert!(total(&alice) > 30_000);
}
