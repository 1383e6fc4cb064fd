//! Removing what no ref reaches.

mod by_age;
mod lfs;
mod races;
mod secret;

use crate::support::*;

const SECRET: &str = "password=hunter2\n";

/// A public repository whose last commit holds a secret.
struct Leak {
    alice: Caller,
    repo: Repo,
    git: Git,
    commit: String,
    blob: String,
}

impl Leak {
    fn on(server: &Server) -> Self {
        let (alice, git) = (server.user("alice"), Git::with_readme());
        let repo = alice.create("demo", "PUBLIC");
        git.run(&format!("remote add origin {}", alice.remote(&repo)));
        git.push("origin");
        git.write("code", "kept");
        let commit = git.commit("secret.env", SECRET);
        git.push("origin");
        Self { blob: git.id("HEAD:secret.env"), alice, repo, git, commit }
    }

    fn force_away(&self) {
        self.git.run("push --force origin HEAD~:trunk");
    }
}

fn purge(caller: &Caller, repo: &Repo) {
    caller.change(repo, "purgeUnreachable(repoId: $id) { id }").value();
}

fn fork(caller: &Caller, repo: &Repo, arguments: &str) -> Repo {
    let fork = format!("forkRepository(repoId: $id, {arguments}) {{ {} }}", Repo::FIELDS);
    Repo::of(&caller.change(repo, &fork).value())
}

/// Whether any object file holds `id`.
fn is_on_disk(server: &Server, repo: &Repo, id: &str) -> bool {
    let folder = server.directory(repo);
    let list = format!("--git-dir {} cat-file --batch-all-objects --batch-check", folder.display());
    Git::nowhere().run(&list).contains(id)
}

#[track_caller]
fn assert_whole(server: &Server) {
    assert_contains(&server.cli("check").ok(), "No damage");
}
