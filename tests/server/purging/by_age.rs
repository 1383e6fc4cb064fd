//! `prune-after`.

use super::*;

#[test]
fn upkeep_removes_only_what_was_dropped_long_enough_ago() {
    let mut server = Server::start();
    let leak @ Leak { alice, repo, git, commit, .. } = &Leak::on(&server);
    leak.force_away();
    server.sql("UPDATE ref_log SET created = created - 172800000000");
    git.run("reset --hard HEAD~");
    let recent = git.commit("draft", "dropped just now");
    git.push("origin");
    leak.force_away();
    server.cli("gc alice/demo").ok();
    assert!(is_on_disk(&server, repo, commit));

    server.sql("UPDATE repositories SET pruned_until = 0");
    server.restart_with(&[("prune-after", "1d")]);
    let find = format!("objects(ids: [{commit:?}]) {{ id }}");
    eventually("the old commit goes", || {
        // A read that the purge overtakes fails with NOT_FOUND.
        let reply = alice.read(repo, &find);
        reply.is_ok() && reply.value()["objects"][0].is_null()
    });
    let undo = format!(r#"updates: {{ name: "refs/heads/undone", target: {recent:?} }}"#);
    alice.change(repo, &format!("updateRefs(repoId: $id, {undo}) {{ __typename }}")).value();

    // With nothing to remove, a fork goes on sharing its source's files.
    let fork = fork(alice, repo, r#"name: "fork""#);
    git.run(&format!("push {} HEAD:more", alice.remote(&fork)));
    // Upkeep packs loose objects once, since the fork has no bitmap yet.
    server.cli("gc alice/fork").ok();
    let loose = git.commit("loose", "");
    git.run(&format!("push {} HEAD:more", alice.remote(&fork)));
    server.cli("gc alice/fork").ok();
    assert!(server.directory(&fork).join("objects").join(&loose[..2]).join(&loose[2..]).exists());
    assert_whole(&server);
}
