//! Locks on paths.

use super::*;

#[test]
fn git_lfs_holds_a_push_to_another_user_s_lock() {
    let ((server, alice, repo), hers) = (demo(&[], "PRIVATE"), Git::with_lfs());
    let bob = server.user("bob");
    alice.grant(&repo, "bob", "WRITE").value();
    hers.commit("art.bin", "first");
    hers.run(&format!("remote add origin {}", alice.remote(&repo)));
    hers.push("origin");
    let his = Git::lfs_clone_of(&bob.remote(&repo));
    his.run("config lfs.locksverify true");

    hers.run("lfs lock art.bin");
    assert_contains(&his.run("lfs locks"), "alice");
    assert_contains(&his.fails("lfs lock art.bin"), "already locked by alice");
    his.commit("art.bin", "second");
    his.fails("push origin trunk");
    assert_eq!(his.remote_id("origin", "trunk"), Some(hers.id("HEAD")));

    assert_contains(&his.fails("lfs unlock --force art.bin"), "you need the maintain role");
    alice.grant(&repo, "bob", "MAINTAIN").value();
    assert_contains(&his.fails("lfs unlock art.bin"), "the lock is alice's; use --force");
    his.run("lfs unlock --force art.bin");
    his.run("lfs lock art.bin");
    his.push("origin");
    his.run("lfs unlock art.bin");
    assert_eq!(hers.run("lfs locks"), "");
}

#[test]
fn locks_are_paged_bounded_and_kept_to_their_repository() {
    let (server, alice, repo) = demo(&[], "PUBLIC");
    let (bob, other) = (server.user("bob"), alice.create("other", "PUBLIC"));
    alice.grant(&repo, "bob", "WRITE").value();
    let lock = |who: &Caller, path: &str| who.lfs_post(&repo, "locks", &json!({ "path": path }));
    let locks = [(&alice, "a b"), (&bob, "é/ü"), (&alice, "c")]
        .map(|(who, path)| body(lock(who, path), 201)["lock"].take());
    assert_eq!(body(lock(&bob, "c"), 409)["lock"], locks[2]);
    for path in ["./c", "/c", "../c", "a//b"] {
        assert_refused(lock(&alice, path), 422, "starts at the repository's root");
    }
    for path in ["", "a\0b", &"x".repeat(1025)] {
        assert_refused(lock(&alice, path), 422, "1 to 1024 bytes");
    }

    let list = |query: &str| alice.get(&format!("/alice/demo.git/info/lfs/locks?{query}"));
    let first = body(list("path=&id=&cursor=&limit=2&refspec="), 200);
    assert_eq!(first["locks"], json!(locks[..2]));
    let rest = body(list(&format!("cursor={}", text(&first["next_cursor"]))), 200);
    assert_eq!(rest, json!({ "locks": [locks[2]] }));
    assert_eq!(body(list("path=a+b"), 200)["locks"], json!([locks[0]]));
    let id = text(&locks[1]["id"]);
    assert_eq!(body(list(&format!("id={id}")), 200)["locks"], json!([locks[1]]));
    assert_refused(list("cursor=x"), 422, "cursor must be a whole number");
    let verified = body(bob.lfs_post(&repo, "locks/verify", &json!({})), 200);
    assert_eq!(verified, json!({ "ours": [locks[1]], "theirs": [locks[0], locks[2]] }));
    let elsewhere =
        alice.lfs_post(&other, &format!("locks/{id}/unlock"), &json!({ "force": true }));
    assert_refused(elsewhere, 404, "lock not found");

    server.sql(
        "WITH RECURSIVE numbers (n) AS (SELECT 4 UNION ALL SELECT n + 1 FROM numbers WHERE n < 10000)
         INSERT INTO lfs_locks (repo_id, path, user_id, created)
         SELECT repo_id, 'file ' || n, user_id, created FROM numbers, lfs_locks WHERE path = 'c'",
    );
    assert_refused(lock(&alice, "one more"), 422, "10000 locks");
    assert_eq!(body(list("limit=5000"), 200)["locks"].as_array().unwrap().len(), 1000);
}
