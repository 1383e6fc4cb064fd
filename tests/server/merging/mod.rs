//! Merges, cherry-picks and reverts, and the preview of their conflicts.

mod forks;
mod names;
mod oracle;
mod refusals;
mod resolutions;
mod strategies;

use crate::support::*;

/// A repository on a server, and a clone that pushed it.
struct Hosted<'a> {
    server: &'a Server,
    owner: Caller,
    repo: Repo,
    git: Git,
}

impl<'a> Hosted<'a> {
    fn new(server: &'a Server, owner: &Caller, name: &str, git: Git) -> Self {
        let repo = owner.create(name, "PUBLIC");
        git.push(&owner.remote(&repo));
        Self { server, owner: owner.clone(), repo, git }
    }

    /// Calls a mutation that gives a `BranchUpdate`.
    fn call(&self, mutation: &str, arguments: &str) -> Reply {
        let selection = "changed oldId commit { id } ref { name target } repository { id }";
        let field = format!("{mutation}(repoId: $id, {arguments}) {{ {selection} }}");
        self.owner.change(&self.repo, &field)
    }

    /// Runs git on the server's own copy.
    #[track_caller]
    fn stored(&self, words: &str) -> String {
        self.git.command(words).current_dir(self.server.directory(&self.repo)).ok()
    }

    /// Every ref, and every object whether or not a ref reaches it.
    fn state(&self) -> [String; 2] {
        ["for-each-ref", "cat-file --batch-all-objects --batch-check"].map(|it| self.stored(it))
    }
}

/// `trunk` and `dev`, which have each written these files since the tag `base`.
fn diverged(base: &[(&str, &str)], trunk: &[(&str, &str)], dev: &[(&str, &str)]) -> Git {
    let git = Git::with_readme();
    let commit = |files: &[(&str, &str)], message: &str| {
        files.iter().for_each(|(path, content)| git.write(path, content));
        git.commit_all(message);
    };
    commit(base, "Begin");
    git.run("tag base");
    git.run("checkout -b dev");
    commit(dev, "Change dev");
    git.run("checkout trunk");
    commit(trunk, "Change trunk");
    git
}

/// Both sides have changed the one line of `page`.
fn with_conflict() -> Git {
    diverged(&[("page", "base\n")], &[("page", "trunk\n")], &[("page", "dev\n")])
}

/// `git merge-tree` can be given a branch's attributes from git 2.43 on.
fn git_reads_attributes() -> bool {
    Git::nowhere().lines("help --config").iter().any(|key| key == "attr.tree")
}

#[track_caller]
fn conflicted_paths(reply: &Reply) -> Vec<String> {
    assert_eq!(reply.refusal(), "CONFLICT MERGE_CONFLICT", "{}", reply.body);
    reply.error()["extensions"]["paths"].as_array().unwrap().iter().map(text).collect()
}
