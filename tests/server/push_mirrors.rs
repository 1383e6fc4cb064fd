//! Pushing a repository on to another host, and moving in from one.

use crate::{imports::source, support::*};

fn add(caller: &Caller, repo: &Repo, url: &str) -> Reply {
    caller.change(repo, &format!("addPushMirror(repoId: $id, url: {url:?}) {{ url }}"))
}

fn first(caller: &Caller, repo: &Repo) -> Value {
    let mut found = caller.read(repo, "pushMirrors { url lastPushed lastError }").value();
    found["pushMirrors"].get_mut(0).map_or(Value::Null, Value::take)
}

#[test]
fn a_push_mirror_follows_new_forced_and_deleted_refs_until_it_is_deleted() {
    let (server, other, git) = (Server::importer(), Server::start(), Git::with_readme());
    let (alice, bob) = (server.user("alice"), other.user("bob"));
    let (repo, copy) = (alice.create("demo", "PRIVATE"), bob.create("copy", "PRIVATE"));
    let url = text(&add(&alice, &repo, &bob.remote(&copy)).value()["url"]);
    assert!(!url.contains(bob.token()), "{url}");
    assert_eq!(add(&alice, &repo, &url).refusal(), "CONFLICT NAME_TAKEN");
    let push = |refs: &str| {
        git.run(&format!("push --force {} {refs}", alice.remote(&repo)));
        eventually("it follows", || bob.listing(&copy) == alice.listing(&repo));
    };
    push("trunk trunk:refs/heads/dev trunk:refs/tags/v1");
    git.run("commit --amend -m rewritten");
    push("trunk :dev");
    eventually("it says so", || !first(&alice, &repo)["lastPushed"].is_null());

    let delete = format!("deletePushMirror(repoId: $id, url: {url:?}) {{ url }}");
    alice.change(&repo, &delete).value();
    assert_eq!(first(&alice, &repo), Value::Null);
    assert_eq!(alice.change(&repo, &delete).refusal(), "NOT_FOUND");
    let log = alice.read(&repo, "auditLog(count: 2) { results { action } }").value();
    assert_eq!(column(&log["auditLog"], "action"), ["push_mirror.delete", "push_mirror.add"]);
}

#[test]
fn a_refused_push_is_shown_and_the_address_is_guarded_each_time() {
    let (other, bob, theirs, _) = source("PRIVATE");
    let (mut server, git) = (Server::importer(), Git::with_readme());
    let alice = server.user("alice");
    let (repo, before) = (alice.create("demo", "PRIVATE"), bob.listing(&theirs));
    git.push(&alice.remote(&repo));
    for url in ["/srv/git", "git://127.0.0.1/a", "ssh://127.0.0.1/a", ""] {
        assert_eq!(add(&alice, &repo, url).refusal(), "INVALID url", "{url}");
    }
    add(&alice, &repo, &other.url("/bob/source")).value();
    let error = || first(&alice, &repo)["lastError"].to_string();
    eventually("it fails", || error().contains("credentials"));

    server.restart_with(&[("clock-ahead", "1h"), ("allow-private-targets", "false")]);
    eventually("it tries again", || error().contains("allow-private-targets"));
    assert_contains(&add(&alice, &repo, &bob.remote(&theirs)).message(), "allow-private-targets");
    assert_eq!(bob.listing(&theirs), before);
}

#[test]
fn a_team_moves_in_from_another_forge() {
    let [start, sync, stop] = recipe("imports.md", "Move in from another forge");
    let (upstream, server, git) = (Server::start(), Server::importer(), Git::with_lfs());
    let (bob, alice) = (upstream.user("bob"), server.user("alice"));
    let old = bob.create("project", "PRIVATE");
    git.write("a.bin", "one");
    git.commit_all("one");
    git.push(&bob.remote(&old));

    let source =
        json!({ "url": upstream.url("/bob/project"), "user": "bob", "token": bob.token() });
    alice.graphql(&start, source).value();
    let repo = alice.find("alice/project").unwrap();
    assert_eq!(alice.failure_of(&repo), Value::Null);
    git.commit("b.bin", "two");
    git.push(&bob.remote(&old));
    let id = json!({ "repo": repo.id });
    alice.graphql(&sync, id.clone()).value();
    eventually("it syncs", || alice.listing(&repo) == bob.listing(&old));
    let carol = server.user("carol");
    assert_eq!(carol.graphql(&stop, id.clone()).refusal(), "NOT_FOUND");
    alice.grant(&repo, "carol", "MAINTAIN").value();
    assert_eq!(carol.graphql(&stop, id.clone()).refusal(), "FORBIDDEN");
    assert_eq!(alice.graphql(&stop, id.clone()).value()["mirror"], Value::Null);
    assert_eq!(alice.graphql(&stop, id.clone()).refusal(), "CONFLICT NOT_A_MIRROR");
    assert_eq!(alice.graphql(&sync, id).refusal(), "CONFLICT NOT_A_MIRROR");

    let clone = Git::lfs_clone_of(&alice.remote(&repo));
    assert_eq!((clone.content("a.bin"), clone.content("b.bin")), (b"one".into(), b"two".into()));
    clone.commit("c.bin", "three");
    clone.push(&alice.remote(&repo));
}
