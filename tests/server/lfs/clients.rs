//! The real git-lfs over HTTP.

use super::*;

#[test]
fn a_first_push_creates_the_repository_and_a_clone_is_whole() {
    let server = Server::start_with(&[("max-rest-body", "4KiB")]);
    let (alice, git, large) = (server.user("alice"), Git::with_lfs(), noise(3 << 20));
    git.write("copy.bin", &large);
    git.commit("large.bin", &large);
    git.push(&alice.remote_at("alice/new"));
    // git-lfs turns the check of locks off for good where it meets a 404.
    assert!(!git.run("config --local --list").contains("locksverify=false"));

    let repo = alice.find("alice/new").unwrap();
    assert_eq!(alice.read(&repo, "visibility").value()["visibility"], "PRIVATE");
    let raw = alice.get("/alice/new/raw/trunk/large.bin").text().unwrap();
    assert_eq!(raw, lfs_pointer(&large));
    alice.update(&repo, r#"name: "renamed""#).value();
    for path in ["alice/new.git", "~alice/renamed"] {
        let clone = Git::lfs_clone_of(&alice.remote_at(path));
        assert!(clone.content("large.bin") == large && clone.content("copy.bin") == large);
    }
    git.commit("second.bin", "through the old name");
    git.push(&alice.remote_at("alice/new"));
    assert_eq!(alice.lfs_get(&repo.at("alice/renamed"), b"through the old name").status(), 200);
}

#[test]
fn many_small_objects_stay_within_the_rate_limit() {
    let limits = [("rate-limit", "30"), ("anonymous-rate-limit", "30")];
    let ((server, alice, repo), git) = (demo(&limits, "PUBLIC"), Git::with_lfs());
    (0..60).for_each(|number| git.write(&format!("{number}.bin"), number.to_string()));
    git.commit_all("Add many");
    git.push(&alice.remote(&repo));
    let clone = Git::lfs_clone_of(&server.anonymous().remote(&repo));
    assert_eq!(clone.content("59.bin"), b"59");
    assert!(!server.log().contains("status=429"), "{}", server.log());
    assert_eq!(alice.lfs_get(&repo, b"0").headers()["x-ratelimit-limit"], "6000");
    let batch = alice.lfs_batch(&repo, "download", b"0");
    assert_eq!(batch.headers()["x-ratelimit-limit"], "30");
}

#[test]
fn a_token_for_chosen_refs_pushes_its_objects_and_takes_no_locks() {
    let ((server, alice, repo), git) = (demo(&[], "PRIVATE"), Git::with_lfs());
    let bot = server.token("alice", "--scopes repo:write --ref refs/heads/bot/*");
    git.commit("made.bin", "by a bot");
    git.run(&format!("push {} trunk:refs/heads/bot/a", bot.remote(&repo)));
    assert_eq!(alice.lfs_get(&repo, b"by a bot").text().unwrap(), "by a bot");

    let lock = json!({ "path": "made.bin" });
    assert_refused(bot.lfs_post(&repo, "locks", &lock), 403, "refs/heads/bot/*");
    let id = text(&body(alice.lfs_post(&repo, "locks", &lock), 201)["lock"]["id"]);
    let unlock = bot.lfs_post(&repo, &format!("locks/{id}/unlock"), &json!({}));
    assert_refused(unlock, 403, "refs/heads/bot/*");
}

#[test]
fn git_lfs_shows_why_an_upload_is_refused() {
    let (server, alice, repo) = demo(&[("max-lfs-object", "1KiB")], "PUBLIC");
    let (bob, git) = (server.user("bob"), Git::with_lfs());
    git.commit("large.bin", noise(1025));
    let push = |remote: String| git.fails(&format!("push {remote} trunk"));
    assert_contains(&push(alice.remote(&repo)), "over 1024 bytes (limit: max-lfs-object)");
    assert_eq!(git.remote_id(&alice.remote(&repo), "trunk"), None);
    let upload = git.fails(&format!("lfs push {} trunk", bob.remote(&repo)));
    assert_contains(&upload, "you need the write role");
}
