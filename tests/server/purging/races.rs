//! Changes that began before a purge, and purges that were cut short.

use std::thread;

use super::*;

#[test]
fn a_change_that_was_checked_before_a_purge_is_checked_again() {
    let server = Server::start_with(&[("allow-private-targets", "true")]);
    let leak @ Leak { alice, repo, git, commit, .. } = &Leak::on(&server);
    leak.force_away();
    let receiver = Receiver::start();
    alice.git_hook(repo, &receiver, "events: [GIT_PRE_RECEIVE], sync: true", "uuid");
    // The hook is asked after the change's own checks, and before it takes the lock.
    let across_a_purge = |change: &(dyn Fn() -> String + Sync)| {
        receiver.defer();
        thread::scope(|scope| {
            let change = scope.spawn(change);
            receiver.take();
            purge(alice, repo);
            receiver.reply("200 OK", "");
            change.join().unwrap()
        })
    };
    let update = format!(r#"updates: {{ name: "refs/heads/back", target: {commit:?} }}"#);
    let update = format!("updateRefs(repoId: $id, {update}) {{ __typename }}");
    assert_contains(&across_a_purge(&|| alice.change(repo, &update).message()), "purged meanwhile");
    assert_eq!(git.remote_id("origin", "back"), None);

    // A push brings its own objects, so it passes.
    across_a_purge(&|| git.run("push origin HEAD:again"));
    assert_eq!(git.remote_id("origin", "again").as_ref(), Some(commit));
    assert_whole(&server);
}

#[test]
fn a_server_finishes_a_purge_that_was_cut_short() {
    let mut server = Server::start();
    let leak @ Leak { repo, blob, .. } = &Leak::on(&server);
    leak.force_away();
    server.kill();
    let job = json!({ "job": "finish_purge", "repo": repo.id, "since": i64::MAX });
    let columns = "lane, payload, run_at, requests, attempts, leased_until";
    server.sql("UPDATE repositories SET purges = 1");
    server
        .sql(&format!("INSERT INTO jobs ({columns}) VALUES ('maintenance', '{job}', 0, 1, 0, 0)"));
    server.serve("");
    eventually("the secret goes", || {
        !server.directory(repo).join("objects").join(&blob[..2]).join(&blob[2..]).exists()
    });
    assert!(!is_on_disk(&server, repo, blob));
}
