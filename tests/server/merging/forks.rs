//! Merging between a fork and its source.

use super::{Hosted, diverged};
use crate::support::*;

/// Bob's fork, with a clone of its own.
fn fork_of<'a>(source: &Hosted<'a>, visibility: &str) -> Hosted<'a> {
    let bob = source.server.user("bob");
    let fork =
        format!("forkRepository(repoId: $id, visibility: {visibility}) {{ {} }}", Repo::FIELDS);
    let repo = Repo::of(&bob.change(&source.repo, &fork).value());
    Hosted { server: source.server, git: Git::clone_of(&bob.remote(&repo)), owner: bob, repo }
}

fn commit(hosted: &Hosted<'_>, path: &str, content: &str) -> String {
    let id = hosted.git.commit(path, content);
    hosted.git.run(&format!("push {} trunk", hosted.owner.remote(&hosted.repo)));
    id
}

fn merge(into: &Hosted<'_>, branch: &str, from: &Repo, more: &str) -> Reply {
    into.call(
        "merge",
        &format!(r#"branch: {branch:?}, head: "trunk", headRepoId: {} {more}"#, from.id),
    )
}

#[test]
fn only_the_objects_that_the_result_needs_come_over() {
    let server = Server::start();
    let git = diverged(&[], &[], &[]);
    git.run("branch squashed");
    git.run("branch rebased dev");
    let source = Hosted::new(&server, &server.user("alice"), "demo", git);
    let fork = fork_of(&source, "PUBLIC");
    let secret = commit(&fork, "page", "a password");
    // More objects than are stored loose.
    (0..100).for_each(|n| fork.git.write(&format!("many/{n}"), n.to_string()));
    let head = commit(&fork, "page", "final");
    commit(&source, "other", "meanwhile");

    for (branch, strategy) in [("squashed", "SQUASH"), ("rebased", "REBASE")] {
        merge(&source, branch, &fork.repo, &format!("strategy: {strategy}")).value();
        assert_eq!(source.stored(&format!("show {branch}:page")), "final");
        assert!(!source.state()[1].contains(&secret));
    }
    merge(&source, "trunk", &fork.repo, "").value();
    let merged = source.stored("log -1 --format=%s trunk");
    assert_eq!(merged, "Merge branch 'trunk' of bob/demo into trunk");
    assert_eq!(source.stored("rev-parse trunk^2"), head);

    merge(&fork, "trunk", &source.repo, "strategy: FAST_FORWARD").value();
    assert_eq!(fork.stored("rev-parse trunk"), source.stored("rev-parse trunk"));
    for hosted in [&source, &fork] {
        assert_eq!(hosted.stored("fsck --strict --unreachable"), "");
    }
}

#[test]
fn a_preview_reads_each_side_from_its_own_repository() {
    let server = Server::start();
    let git = diverged(&[("page", "base\n")], &[], &[]);
    let source = Hosted::new(&server, &server.user("alice"), "demo", git);
    let fork = fork_of(&source, "PUBLIC");
    commit(&fork, "page", "fork\n");
    commit(&source, "page", "source\n");
    let before = [source.state(), fork.state()];

    let sides =
        ["base", "ours", "theirs"].map(|it| format!("{it} {{ ... on TextBlob {{ text }} }}"));
    let conflicts = format!("{{ conflicts {{ {} }} }}", sides.join(" "));
    let read = |repo: &Repo, field: &str| {
        let found = server.anonymous().read(repo, &format!("it: {field} {conflicts}")).value();
        ["base", "ours", "theirs"].map(|it| text(&found["it"]["conflicts"][0][it]["text"])).concat()
    };
    let with =
        |head: &Repo| format!(r#"compare(base: "trunk", head: "trunk", headRepoId: {})"#, head.id);
    assert_eq!(read(&fork.repo, "upstream"), "base\nsource\nfork\n");
    assert_eq!(read(&source.repo, &with(&fork.repo)), "base\nsource\nfork\n");
    assert_eq!(read(&fork.repo, &with(&source.repo)), "base\nfork\nsource\n");
    assert_eq!([source.state(), fork.state()], before);

    merge(&fork, "trunk", &source.repo, r#"resolutions: { path: "page", text: "both" }"#).value();
    assert_eq!(fork.stored("show trunk:page"), "both");
}

#[test]
fn the_heads_repository_must_be_readable_and_related() {
    let server = Server::start();
    let alice = server.user("alice");
    let source = Hosted::new(&server, &alice, "demo", Git::with_readme());
    let stranger = Hosted::new(&server, &alice, "other", Git::with_readme());
    let fork = fork_of(&source, "PRIVATE");
    commit(&fork, "secret", "1");
    let missing = Repo { id: 4242, ..fork.repo.clone() };
    let compare = |caller: &Caller, head: &Repo| {
        let field = format!(r#"compare(base: "trunk", head: "trunk", headRepoId: {})"#, head.id);
        caller.read(&source.repo, &format!("{field} {{ ahead }}"))
    };

    let hidden = merge(&source, "trunk", &fork.repo, "");
    assert_eq!(hidden.refusal(), "NOT_FOUND");
    assert_eq!(hidden, merge(&source, "trunk", &missing, ""));
    assert_eq!(compare(&alice, &fork.repo), compare(&alice, &missing));
    assert_eq!(merge(&source, "trunk", &stranger.repo, "").refusal(), "CONFLICT NOT_A_FORK");

    fork.owner.update(&fork.repo, "visibility: UNLISTED").value();
    let anonymous = server.anonymous();
    assert_eq!(compare(&anonymous, &fork.repo), compare(&anonymous, &missing));
    assert_eq!(compare(&alice, &fork.repo).value()["compare"]["ahead"], 1);

    alice.grant(&source.repo, "bob", "READ").value();
    alice.update(&source.repo, "visibility: PRIVATE").value();
    assert_eq!(merge(&fork, "trunk", &source.repo, "").refusal(), "CONFLICT MORE_VISIBLE");
}
