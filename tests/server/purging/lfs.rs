//! Which LFS objects a purge removes.

use super::*;

#[test]
fn lfs_objects_go_unless_a_ref_reaches_them_or_their_push_may_come() {
    let server = Server::start();
    let Leak { alice, repo, git, .. } = &Leak::on(&server);
    let contents @ [reached, leaked, awaited, offered] =
        ["reached", "leaked", "awaited", "offered"].map(str::as_bytes);
    for content in contents {
        assert!(alice.lfs_put(repo, content).status().is_success());
    }
    git.commit("reached.bin", lfs_pointer(reached));
    git.commit("leaked.bin", lfs_pointer(leaked));
    git.push("origin");
    git.run("push --force origin HEAD~:trunk");
    let earlier = fork(alice, repo, r#"name: "earlier""#);
    let held = |repo: &Repo| contents.map(|it| alice.lfs_get(repo, it).status() == 200);

    let said = server.cli("gc alice/demo --now").ok();
    assert_contains(&said, "removed: 1\nLFS objects kept for a push that may come: 2");
    assert_eq!(held(repo), [true, false, true, true]);
    assert_eq!(held(&earlier), [true; 4]);
    assert_eq!(held(&fork(alice, repo, r#"name: "later""#)), [true, false, true, true]);
    purge(alice, &earlier);
    assert_eq!(held(&earlier), [true, false, false, false]);

    server.sql("UPDATE lfs_objects SET created = 0");
    assert!(alice.lfs_batch(repo, "upload", offered).status().is_success());
    purge(alice, repo);
    assert_eq!(held(repo), [true, false, false, true]);
    assert_eq!(alice.lfs_get(repo, awaited).status(), 404);
    assert_whole(&server);
}
