//! On generated histories, each operation ends as it does in a clone.

use std::{collections::BTreeSet, env, fs};

use super::{Hosted, conflicted_paths};
use crate::support::*;

fn seeds() -> u64 {
    env::var("SPINNEY_TEST_MERGES").map_or(16, |count| count.parse().unwrap())
}

/// The log of the new commits, or the conflicted paths.
type Outcome = Result<String, Vec<String>>;

struct Operation {
    /// Also the branch that it moves.
    name: &'static str,
    mutation: &'static str,
    arguments: String,
    /// Where the clone's branch starts, and what git runs on it.
    start: &'static str,
    command: String,
    /// What must agree in each new commit.
    format: &'static str,
}

fn operations(seed: u64) -> [Operation; 5] {
    let merge = |name: &'static str, start, command: &str, format| Operation {
        name,
        mutation: "merge",
        arguments: format!(r#"head: "dev", strategy: {}"#, name.to_uppercase()),
        start,
        command: command.to_owned(),
        format,
    };
    // In a criss-cross history, the commit two back is a merge.
    let back = [2, 1, 0][seed as usize % 3];
    // Undoing a commit that the branch never had conflicts more often.
    let undone = format!("{}~{}", ["trunk", "dev"][seed as usize % 2], back.max(1));
    let pick = |name, mutation, commit: String, format| Operation {
        name,
        mutation,
        arguments: format!("commit: {commit:?}, mainline: 1"),
        start: "trunk",
        command: format!("{name} --no-edit --mainline 1 {commit}"),
        format,
    };
    let (own, copied) = ("%T,%P,%B", "%T,%an,%ae,%aI,%B");
    [
        merge("merge", "trunk", "merge --no-ff --no-edit dev", own),
        merge("squash", "trunk", "merge --squash dev", own),
        merge("rebase", "dev", "rebase trunk", copied),
        pick("cherry-pick", "cherryPick", format!("dev~{back}"), copied),
        pick("revert", "revert", undone, own),
    ]
}

/// A displaced file ends in the name of its side, which is the one thing that may differ.
fn without_labels(paths: impl IntoIterator<Item = String>) -> Vec<String> {
    let plain = paths.into_iter().map(|path| path.split_inclusive('~').next().unwrap().to_owned());
    Vec::from_iter(BTreeSet::from_iter(plain))
}

fn unmerged(git: &Git) -> Vec<String> {
    git.lines("-c core.quotePath=false diff --name-only --diff-filter=U")
}

/// A renamed folder can conflict without an unmerged path. git then only says so.
fn only_reported(said: &str) -> impl Iterator<Item = String> {
    let starts = ["Unclear where to rename ", "Existing file/dir at ", "more than one path to "];
    let rests = starts.into_iter().flat_map(|start| said.split(start).skip(1));
    rests.map(|rest| rest.split([' ', ';']).next().unwrap().to_owned())
}

impl Operation {
    fn log(&self) -> String {
        format!("log --first-parent --format={} trunk..{}", self.format, self.name)
    }

    /// Leaves any conflict in the work tree.
    fn in_clone(&self, git: &Git) -> Outcome {
        git.run(&format!("checkout --force -B {} {}", self.name, self.start));
        let output = git.command(&self.command).output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        let paths = without_labels(unmerged(git).into_iter().chain(only_reported(&said)));
        if !paths.is_empty() {
            return Err(paths);
        }
        if self.name == "squash" {
            git.command("commit --no-edit").succeeds();
        }
        Ok(git.run(&self.log()))
    }

    fn call(&self, hosted: &Hosted<'_>, more: &str) -> Reply {
        hosted.call(self.mutation, &format!("branch: {:?}, {} {more}", self.name, self.arguments))
    }

    fn on_server(&self, hosted: &Hosted<'_>) -> Outcome {
        let reply = self.call(hosted, "");
        let log = hosted.stored(&self.log());
        if !reply.is_ok() {
            assert_eq!(log, "", "a refused {} left commits", self.name);
            return Err(without_labels(conflicted_paths(&reply)));
        }
        assert_eq!(reply.value()["changed"], !log.is_empty());
        Ok(log)
    }
}

/// Holds the preview against the conflicted merge in the clone's work tree. Returns its kinds.
fn check_preview(hosted: &Hosted<'_>, expected: &Outcome) -> Vec<String> {
    let sides = "base { size } ours { size } theirs { size }";
    let field = format!(
        r#"compare(base: "trunk", head: "dev") {{ conflicts {{ path kind marked {sides} }} }}"#
    );
    let conflicts = &hosted.owner.read(&hosted.repo, &field).value()["compare"]["conflicts"];
    let paths = without_labels(column(conflicts, "path"));
    assert_eq!(paths, expected.clone().err().unwrap_or_default());
    for conflict in conflicts.as_array().unwrap() {
        let path = text(&conflict["path"]).replace("~ours", "~HEAD").replace("~theirs", "~dev");
        let file = fs::read_to_string(hosted.git.path().join(&path)).ok();
        let file = file.filter(|text| !text.contains('\0'));
        let file = file.map(|text| text.replace("< HEAD", "< ours").replace("> dev", "> theirs"));
        assert_eq!(conflict["marked"], json!(file), "{path}");
    }
    column(conflicts, "kind")
}

/// Resolves every conflict by deleting its path, on both sides.
fn check_resolved(hosted: &Hosted<'_>, operation: &Operation) {
    let paths = conflicted_paths(&operation.call(hosted, ""));
    let deletions = paths.iter().map(|path| format!("{{ path: {path:?}, delete: true }}"));
    operation.call(hosted, &format!("resolutions: [{}]", String::from_iter(deletions))).value();
    let mut remove = hosted.git.command("rm -r --cached --force --ignore-unmatch");
    remove.args(unmerged(&hosted.git)).args(paths).ok();
    let tree = hosted.stored(&format!("rev-parse {}^{{tree}}", operation.name));
    assert_eq!(tree, hosted.git.run("write-tree"));
}

#[test]
fn each_operation_gives_gits_commits_or_its_conflicts() {
    let server = Server::start();
    let alice = server.user("alice");
    let (mut kinds, mut endings) = (BTreeSet::new(), BTreeSet::new());
    for seed in 0..seeds() {
        let (git, operations) = (Git::with_diverged_branches(seed), operations(seed));
        operations.iter().for_each(|it| drop(git.run(&format!("branch {}", it.name))));
        let hosted = Hosted::new(&server, &alice, &format!("seed-{seed}"), git);
        for operation in &operations {
            println!("seed {seed}: {}", operation.command);
            let expected = operation.in_clone(&hosted.git);
            assert_eq!(operation.on_server(&hosted), expected);
            if operation.name == "merge" {
                kinds.extend(check_preview(&hosted, &expected));
            }
            match (operation.name, &expected) {
                (_, Ok(_)) => {}
                ("rebase", Err(_)) => drop(hosted.git.run("rebase --abort")),
                (_, Err(_)) => check_resolved(&hosted, operation),
            }
            hosted.git.run("reset --hard");
            hosted.git.run("clean -d --force");
            endings.insert((operation.name, expected.is_ok()));
        }
        assert_eq!(hosted.stored("fsck --strict --unreachable"), "", "only what is needed is kept");
    }
    assert_eq!(endings.len(), 10, "each operation is both clean and conflicted: {endings:?}");
    let all = ["ADD_ADD", "CONTENT", "FILE_DIRECTORY", "MODIFY_DELETE", "OTHER", "RENAME"];
    assert_eq!(Vec::from_iter(kinds), all);
}
