//! Flaws that `git fsck` finds: every way in, and `check`, judge them alike.

use data_encoding::HEXLOWER;

use crate::support::*;

const AUTHOR: &str = "author Ann <ann@example.com> 1700000000 +0000\n";
const COMMITTER: &str = "committer Cy <cy@example.com> 1700000000 +0000\n";
const BAD_MODULES: &str = "[submodule \"lib\"]\npath = lib\nurl = https:///example.com/lib\n";

fn store(git: &Git, kind: &str, content: impl AsRef<[u8]>) -> String {
    git.command(&format!("hash-object -w --literally --stdin -t {kind}")).input(content).ok()
}

/// Adds a commit of `tree` to `trunk`. `rest` follows its parent line.
fn append(git: &Git, tree: &str, rest: &str) {
    let commit = store(git, "commit", format!("tree {tree}\nparent {}\n{rest}", git.id("trunk")));
    git.run(&format!("update-ref refs/heads/trunk {commit}"));
}

/// Alice's repository, a fork and a mirror of it, all level with a sound work tree.
struct Scene {
    server: Server,
    alice: Caller,
    git: Git,
    repo: Repo,
    fork: Repo,
    mirror: Repo,
}

impl Scene {
    fn new() -> Self {
        let (server, git) = (Server::start(), Git::with_readme());
        let alice = server.user("alice");
        let repo = alice.create("demo", "PRIVATE");
        git.push(&alice.remote(&repo));
        let fork = format!(r#"forkRepository(repoId: $id, name: "fork") {{ {} }}"#, Repo::FIELDS);
        let fork = Repo::of(&alice.change(&repo, &fork).value());
        server.cli("import --mirror").arg(git.path()).arg("alice/mirror").ok();
        let mirror = alice.find("alice/mirror").unwrap();
        Self { server, alice, git, repo, fork, mirror }
    }

    fn sync_fork(&self) -> Reply {
        self.alice.change(&self.fork, "syncFork(repoId: $id) { newId }")
    }

    /// Returns `lastError`, which for a source on the disk only a site admin is told.
    fn sync_mirror(&self) -> Value {
        let admin = self.server.admin();
        let state = || admin.read(&self.mirror, "mirror { lastSynced lastError }").value();
        let before = state();
        self.alice.change(&self.mirror, "syncMirror(repoId: $id) { id }").value();
        eventually("the sync ends", || state() != before);
        state()["mirror"]["lastError"].take()
    }

    fn assert_admitted_everywhere(&self) {
        let Self { server, alice, git, .. } = self;
        git.push(&alice.remote(&self.repo));
        self.sync_fork().value();
        assert_eq!(self.sync_mirror(), Value::Null);
        server.cli("import").arg(git.path()).arg("alice/copy").ok();
        git.run("bundle create .git/all.bundle --all");
        server.cli("import").arg(git.path().join(".git/all.bundle")).arg("alice/bundled").ok();
        for name in ["demo", "fork", "mirror", "copy", "bundled"] {
            let clone = Git::clone_of(&alice.remote_at(&format!("alice/{name}")));
            assert_eq!(clone.lines("rev-list HEAD"), git.lines("rev-list trunk"), "{name}");
        }
        let change = r#"branch: "trunk", message: "Edit", changes: [{ path: "new", text: "" }]"#;
        alice.change(&self.fork, &format!("createCommit(repoId: $id, {change}) {{ id }}")).value();
        server.cli("check").ok();
    }
}

#[track_caller]
fn assert_names(refusal: &str, flaw: &str) {
    assert_contains(refusal, &format!("adding {flaw} to fsck-allow"));
}

#[test]
fn flaws_that_harm_nobody_are_admitted_and_read_as_git_reads_them() {
    let scene = Scene::new();
    let Scene { alice, git, repo, .. } = &scene;
    let second = AUTHOR.replace("Ann", "Bo");
    for (flaw, rest) in [
        ("multipleAuthors", format!("{AUTHOR}{second}{COMMITTER}\nTwo\n")),
        ("missingAuthor", format!("{COMMITTER}\nNone\n")),
        ("missingCommitter", format!("{AUTHOR}\nNone\n")),
        ("nulInCommit", format!("{AUTHOR}{COMMITTER}\nZero\n\n\0\n")),
    ] {
        append(git, &git.id("trunk^{tree}"), &rest);
        assert_contains(&git.fails("fsck --strict"), flaw);
    }
    scene.assert_admitted_everywhere();
    let log = alice.read(repo, "log { results { id author { name } } }").value();
    let log = &log["log"]["results"];
    assert_eq!(column(log, "id"), git.lines("rev-list trunk"));
    let authors = column(log, "author/name").into_iter().map(|name| format!("[{name}]"));
    assert_eq!(Vec::from_iter(authors), git.lines("log --format=[%an] trunk"));
}

#[test]
fn another_flaw_is_refused_by_name_until_the_setting_admits_it() {
    let mut scene = Scene::new();
    let Scene { server, alice, git, repo, .. } = &scene;
    git.commit(".gitmodules", BAD_MODULES);
    assert_names(&git.fails(&format!("push {} trunk", alice.remote(repo))), "gitmodulesUrl");
    assert_names(&server.cli("import").arg(git.path()).arg("alice/copy").fails(), "gitmodulesUrl");
    assert_names(&text(&scene.sync_mirror()), "gitmodulesUrl");
    let change = format!(r#"changes: [{{ path: ".gitmodules", text: {BAD_MODULES:?} }}]"#);
    let commit = format!(r#"createCommit(repoId: $id, branch: "trunk", message: "x", {change})"#);
    assert_names(&alice.change(repo, &format!("{commit} {{ id }}")).message(), "gitmodulesUrl");

    scene.server.restart_with(&[("fsck-allow", "hasDot, gitmodulesurl")]);
    // A command that lacks the setting does not take it from the running server.
    scene.server.cli("user list").env_remove("SPINNEY_FSCK_ALLOW").ok();
    scene.git.push(&scene.alice.remote(&scene.repo));

    scene.server.unset("fsck-allow").restart_with(&[]);
    assert_names(&scene.sync_fork().message(), "gitmodulesUrl");
    let check = scene.server.cli("check").output().unwrap();
    assert!(!check.status.success());
    assert_names(&String::from_utf8_lossy(&[check.stdout, check.stderr].concat()), "gitmodulesUrl");

    scene.server.restart_with(&[("fsck-allow", "gitmodulesUrl")]);
    scene.assert_admitted_everywhere();
}

#[test]
fn a_tree_that_could_hide_an_attack_takes_the_setting() {
    for (flaw, names) in [("treeNotSorted", ["b", "a"]), ("fullPathname", ["a", "b/c"])] {
        let mut scene = Scene::new();
        let Scene { alice, git, repo, .. } = &scene;
        let blob = HEXLOWER.decode(git.id("trunk:README.md").as_bytes()).unwrap();
        let entries = names.map(|name| [format!("100644 {name}\0").as_bytes(), &blob].concat());
        let (sound, rest) = (git.id("trunk^{tree}"), format!("{AUTHOR}{COMMITTER}\nOdd\n"));
        append(git, &store(git, "tree", entries.concat()), &rest);
        append(git, &sound, &rest);
        assert_names(&git.fails(&format!("push {} trunk", alice.remote(repo))), flaw);
        scene.server.restart_with(&[("fsck-allow", flaw)]);
        scene.assert_admitted_everywhere();
    }
}

#[test]
fn the_setting_takes_only_flaws_that_git_can_ignore() {
    let server = Server::stopped();
    for (name, words) in [("typo", "no flaw"), ("skipList", "no flaw"), ("nulInHeader", "never")] {
        assert_contains(&server.cli(&format!("user list --fsck-allow {name}")).fails(), words);
    }
}
