//! Forking and syncing.

use std::{
    fs,
    os::unix::fs::{MetadataExt, symlink},
    process::Command,
    thread,
};

use crate::support::*;

/// Alice's repository, her work tree, and Bob's fork. Bob may read hers.
struct Forked {
    server: Server,
    alice: Caller,
    bob: Caller,
    source: Repo,
    fork: Repo,
    git: Git,
}

impl Forked {
    fn new(visibility: &str) -> Self {
        let server = Server::start();
        let (alice, bob) = (server.user("alice"), server.user("bob"));
        let source = alice.create("demo", visibility);
        alice.grant(&source, "bob", "READ").value();
        let git = Git::with_readme();
        git.run("branch dev");
        git.run("tag --message=Release v1");
        git.push(&alice.remote(&source));
        let fork = Repo::of(&fork(&bob, &source, "").value());
        Self { server, alice, bob, source, fork, git }
    }

    /// Adds a commit to the source, on the branch that is checked out.
    fn advance(&self) -> String {
        let id = self.git.commit("upstream", self.git.id("HEAD"));
        self.git.push(&self.alice.remote(&self.source));
        id
    }

    fn sync(&self, arguments: &str) -> Reply {
        let field = format!("syncFork(repoId: $id, {arguments}) {{ merged branch oldId newId }}");
        self.bob.change(&self.fork, &field)
    }

    fn clone_fork(&self) -> Git {
        Git::clone_of(&self.bob.remote(&self.fork))
    }
}

fn fork(caller: &Caller, source: &Repo, arguments: &str) -> Reply {
    let fields = Repo::FIELDS;
    caller.change(
        source,
        &format!("forkRepository(repoId: $id, {arguments}) {{ {fields} visibility }}"),
    )
}

#[test]
fn a_fork_has_its_sources_refs_and_shares_its_files() {
    let Forked { server, alice, bob, source, fork: repo, git } = Forked::new("PUBLIC");
    assert_eq!(git.run(&format!("ls-remote {}", bob.remote(&repo))), git.run("ls-remote ."));
    assert_eq!(
        bob.read(&repo, "fullName status parent { fullName } collaborators { totalCount }").value(),
        json!({
            "fullName": "bob/demo", "status": "READY", "parent": { "fullName": "alice/demo" },
            "collaborators": { "totalCount": 0 },
        })
    );
    let forks = alice.read(&source, "forks { results { fullName } }").value();
    assert_eq!(column(&forks["forks"], "fullName"), ["bob/demo"]);
    assert_eq!(fork(&bob, &source, "").refusal(), "CONFLICT NAME_TAKEN");
    assert_eq!(fork(&bob, &source, r#"owner: "alice", name: "x""#).refusal(), "FORBIDDEN");

    let folders = fs::read_dir(server.directory(&repo).join("objects")).unwrap();
    let mut files = folders.flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap());
    assert!(files.any(|file| file.unwrap().metadata().unwrap().nlink() == 2));
}

#[test]
fn a_fork_that_cannot_be_linked_is_copied_by_a_job_that_retries() {
    let Forked { server, bob, source, git, .. } = Forked::new("PUBLIC");
    // Hard links cannot cross from memory to the disk.
    let elsewhere = tempfile::tempdir_in("/dev/shm").unwrap();
    let (home, moved) = (server.directory(&source), elsewhere.path().join("source.git"));
    assert!(Command::new("mv").args([&home, &moved]).status().unwrap().success());
    symlink(&moved, &home).unwrap();
    // A link that leads to itself cannot be read, which fails the copy until it is gone.
    let unreadable = moved.join("objects/info/commit-graph");
    fs::create_dir_all(moved.join("objects/info")).unwrap();
    symlink(&unreadable, &unreadable).unwrap();

    let copy = Repo::of(&fork(&bob, &source, r#"name: "copy""#).value());
    eventually("the first attempt fails", || server.log().contains("will be retried"));
    assert_eq!(bob.read(&copy, "status").value()["status"], "INITIALIZING");
    assert_eq!(
        bob.change(&copy, "syncFork(repoId: $id) { merged }").error()["extensions"]["reason"],
        "NOT_READY"
    );
    fs::remove_file(unreadable).unwrap();
    eventually("the fork is ready", || bob.read(&copy, "status").value()["status"] == "READY");
    assert_eq!(Git::clone_of(&bob.remote(&copy)).id("HEAD"), git.id("HEAD"));
}

#[test]
fn a_fork_syncs_is_up_to_date_or_has_diverged() {
    let forked = Forked::new("PUBLIC");
    let old = forked.git.id("HEAD");
    let new = forked.advance();
    let outcome =
        |merged, old| json!({ "merged": merged, "branch": "trunk", "oldId": old, "newId": new });
    assert_eq!(forked.sync("").value(), outcome(true, &old));
    assert_eq!(forked.sync("").value(), outcome(false, &new));

    let clone = forked.clone_fork();
    assert_eq!(clone.id("HEAD"), new);
    let ahead = clone.commit("downstream", "mine");
    clone.run("push");
    assert_eq!(forked.sync("").value()["merged"], false);

    forked.advance();
    assert_eq!(forked.sync("").refusal(), "CONFLICT DIVERGED");
    assert_eq!(clone.remote_id("origin", "trunk"), Some(ahead));
}

#[test]
fn a_named_branch_syncs_with_its_namesake() {
    let forked = Forked::new("PUBLIC");
    let trunk = forked.git.id("trunk");
    forked.advance();
    forked.git.run("switch dev");
    forked.git.commit("dev", "differs from trunk");
    let dev = forked.advance();
    assert_eq!(forked.sync(r#"branch: "dev""#).value()["newId"], dev);
    let clone = forked.clone_fork();
    assert_eq!([clone.id("origin/trunk"), clone.id("origin/dev")], [trunk, dev]);
    assert_eq!(forked.sync(r#"branch: "absent""#).refusal(), "CONFLICT NO_BRANCH");
}

#[test]
fn only_a_fork_with_commits_syncs() {
    let server = Server::start();
    let alice = server.user("alice");
    let source = alice.create("empty", "PUBLIC");
    let copy = Repo::of(&fork(&alice, &source, r#"name: "copy""#).value());
    for (repo, reason) in [(source, "NOT_A_FORK"), (copy, "NO_BRANCH")] {
        let refused = alice.change(&repo, "syncFork(repoId: $id) { merged }");
        assert_eq!(refused.refusal(), format!("CONFLICT {reason}"));
    }
}

#[test]
fn of_a_sync_and_a_push_that_race_exactly_one_lands() {
    let forked = Forked::new("PUBLIC");
    let clone = forked.clone_fork();
    let base = clone.id("HEAD");
    let upstream = forked.advance();
    let downstream = clone.commit("downstream", "mine");
    for round in 0..12 {
        clone.run(&format!("push --force origin {base}:trunk"));
        let (pushed, sync) = thread::scope(|scope| {
            let push = scope.spawn(|| clone.command("push origin trunk").succeeds());
            // Each round meets the push at a later step.
            thread::sleep(std::time::Duration::from_millis(round * round));
            let sync = forked.sync("");
            (push.join().unwrap(), sync)
        });
        assert_ne!(pushed, sync.is_ok(), "{sync:?}");
        assert!(sync.is_ok() || sync.code() == "CONFLICT", "{sync:?}");
        let winner = if pushed { &downstream } else { &upstream };
        assert_eq!(clone.remote_id("origin", "trunk").as_ref(), Some(winner));
    }
}

#[test]
fn a_fork_outlives_the_purge_of_its_source() {
    let mut forked = Forked::new("PRIVATE");
    let tip = forked.advance();
    forked.sync("").value();
    forked.alice.change(&forked.source, "deleteRepository(id: $id) { id }").value();
    forked.server.restart_with(&[("clock-ahead", "8d")]);
    eventually("the source is purged", || !forked.server.directory(&forked.source).exists());

    let clone = forked.clone_fork();
    assert_eq!(clone.id("HEAD"), tip);
    clone.run("fsck --strict");
    assert_eq!(forked.bob.read(&forked.fork, "parent { id }").value()["parent"], Value::Null);
}

#[test]
fn a_fork_is_never_more_visible_than_its_source_was() {
    let Forked { bob, source, fork: repo, server: _server, .. } = Forked::new("UNLISTED");
    assert_eq!(bob.read(&repo, "visibility").value()["visibility"], "UNLISTED");
    assert_eq!(
        fork(&bob, &source, r#"name: "x", visibility: PUBLIC"#).refusal(),
        "INVALID visibility"
    );
    assert_eq!(bob.update(&repo, "visibility: PUBLIC").refusal(), "INVALID visibility");
    bob.update(&repo, "visibility: PRIVATE").value();
    bob.update(&repo, "visibility: UNLISTED").value();
}

#[test]
fn a_source_that_went_private_leaks_nothing_through_its_fork() {
    let forked = Forked::new("PUBLIC");
    let Forked { server, alice, bob, source, fork, .. } = &forked;
    alice.update(source, "visibility: PRIVATE").value();
    let secret = forked.advance();
    assert_eq!(forked.sync("").refusal(), "CONFLICT MORE_VISIBLE");
    let probe = format!("parent {{ id }} object(id: {secret:?}) {{ id }}");
    let nothing = json!({ "parent": null, "object": null });
    assert_eq!(server.anonymous().read(fork, &probe).value(), nothing);

    bob.update(fork, "visibility: PRIVATE").value();
    alice.change(source, r#"removeCollaborator(repoId: $id, username: "bob") { id }"#).value();
    assert_eq!(forked.sync("").refusal(), "CONFLICT NOT_A_FORK");
    assert_eq!(bob.read(fork, &probe).value(), nothing);
    assert_eq!(alice.read(source, "forks { totalCount }").value()["forks"]["totalCount"], 0);

    alice.grant(source, "bob", "READ").value();
    assert_eq!(forked.sync("").value()["newId"], secret);
}
