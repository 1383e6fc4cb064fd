//! Which past events a caller reads.

use super::*;

#[test]
fn hidden_events_leave_no_trace_in_a_page() {
    let server = Server::start();
    let [alice, bob] = ["alice", "bob"].map(|name| server.user(name));
    let mut follower = Follower::new(r#"owner: "alice", count: 1"#, SUMMARY);
    follower.catch_up(&bob);
    let length = text(&follower.cursor).len();
    let [secret, unlisted, open] =
        [("secret", "PRIVATE"), ("unlisted", "UNLISTED"), ("open", "PUBLIC")]
            .map(|(name, visibility)| alice.create(name, visibility));
    for number in 0..10 {
        describe(&alice, &secret, &number.to_string());
    }
    let (events, has_more) = follower.page(&bob);
    assert_eq!((column(&json!(events), "repository/name"), has_more), (vec!["open".into()], false));
    assert_eq!(text(&follower.cursor).len(), length);
    let missing = Follower::of_repo(&Repo { id: 4242, ..open.clone() }).ask(&bob);
    for hidden in [&secret, &unlisted] {
        assert_eq!(Follower::of_repo(hidden).ask(&bob), missing);
    }

    // Rights are those of now, and what happened in private stays so.
    alice.grant(&unlisted, "bob", "READ").value();
    alice.update(&open, "visibility: PRIVATE").value();
    alice.update(&secret, "visibility: PUBLIC").value();
    assert_eq!(follower.clone().page(&bob).0.len(), 1);
    let all = |caller: &Caller| Follower::of_owner("alice").news(caller);
    assert_eq!(all(&bob), ["REPO_CREATED unlisted", "REPO_UPDATE secret"]);
    assert_eq!(all(&server.anonymous()), ["REPO_UPDATE secret"]);
    let limited = server.token("alice", &format!("--scopes repo:read --repo {}", open.path));
    assert_eq!(all(&limited), ["REPO_CREATED open", "REPO_UPDATE open", "REPO_UPDATE secret"]);
    assert_eq!(all(&server.admin()), all(&alice));
}

#[test]
fn a_transfer_is_listed_under_both_owners() {
    let server = Server::start();
    let [alice, bob] = ["alice", "bob"].map(|name| server.user(name));
    server.cli("org add acme --owner alice").ok();
    server.cli("org member add acme bob").ok();
    let repo = alice.create("acme/demo", "PRIVATE");
    assert_eq!(Follower::of_owner("acme").news(&bob), ["REPO_CREATED demo"]);
    alice.change(&repo, r#"transferRepository(id: $id, newOwner: "alice") { id }"#).value();
    Git::with_readme().push(&alice.remote(&repo.at("alice/demo")));

    let all = ["REPO_CREATED demo", "REPO_UPDATE demo", "GIT_POST_RECEIVE demo"];
    assert_eq!(Follower::of_owner("acme").news(&alice), all[..2]);
    assert_eq!(Follower::of_owner("alice").news(&alice), all[1..]);
    assert_eq!(Follower::of_repo(&repo).news(&alice), all);
    assert_eq!(Follower::of_owner("acme").news(&bob), [""; 0]);
}

#[test]
fn a_deletion_is_told_even_after_the_purge() {
    let mut server = Server::start();
    let [alice, bob, stranger] = ["alice", "bob", "carol"].map(|name| server.user(name));
    server.cli("org add acme --owner alice").ok();
    server.cli("org member add acme bob").ok();
    let open = alice.create("acme/open", "PUBLIC");
    let secret = alice.create("acme/secret", "PRIVATE");
    let [mut of_owner, mut of_repo] = [Follower::of_owner("acme"), Follower::of_repo(&open)];
    of_owner.catch_up(&alice);
    of_repo.catch_up(&alice);
    Git::with_readme().push(&alice.remote(&open));
    for repo in [&open, &secret] {
        alice.change(repo, "deleteRepository(id: $id) { id }").value();
    }

    let all = ["GIT_POST_RECEIVE open", "REPO_DELETED open", "REPO_DELETED secret"];
    assert_eq!(of_owner.clone().news(&bob), all);
    assert_eq!(of_owner.clone().news(&stranger), [all[1]]);
    assert_eq!(of_repo.clone().news(&stranger), [all[1]]);
    assert_eq!(Follower::of_repo(&open).ask(&alice).refusal(), "NOT_FOUND");
    let tree = "... on RepositoryEvent { repository { id rid tree { id } } }";
    let content = Follower::new(r#"owner: "acme", events: REPO_DELETED"#, tree);
    assert_eq!(content.ask(&stranger).refusal(), "NOT_FOUND");

    server.restart_with(&[("clock-ahead", "30d")]);
    eventually("both are purged", || {
        [&open, &secret].iter().all(|repo| !server.directory(repo).exists())
            && !of_repo.ask(&alice).is_ok()
    });
    assert_eq!(of_repo.ask(&alice).refusal(), "NOT_FOUND");
    for member in [&alice, &bob] {
        assert_eq!(of_owner.clone().news(member), all[1..]);
    }
    assert_eq!(of_owner.news(&stranger), [all[1]]);
    let reply = content.ask(&alice);
    let first = &reply.body["data"]["activity"]["results"][0]["repository"];
    assert_eq!(*first, json!({ "id": open.id, "rid": open.rid, "tree": null }));
}
