//! Commits of as many changes as the API takes.

use super::git_data::Hosted;
use crate::support::*;

const COUNT: usize = 10_000;

fn create(site: &Hosted, changes: impl Iterator<Item = Value>) -> Reply {
    let document = format!(
        r#"mutation($changes: [FileChangeInput!]!) {{
            createCommit(repoId: {}, branch: "trunk", message: "Edit", changes: $changes) {{ id }}
        }}"#,
        site.repo.id
    );
    site.alice.graphql(&document, json!({ "changes": Vec::from_iter(changes) }))
}

#[test]
fn ten_thousand_files_of_one_folder_are_added_moved_and_deleted() {
    let site = Hosted::new(&[]);
    let paths = |name: &'static str| (0..COUNT).map(move |n| format!("folder/{name}{n:05}"));
    let files = || site.git("ls-tree -r --name-only trunk", "");

    create(&site, paths("a").map(|path| json!({ "path": path, "text": "same" }))).value();
    assert!(files().lines().eq(paths("a")));
    let moves = paths("a").zip(paths("b")).map(|(a, b)| json!({ "path": b, "moveFrom": a }));
    create(&site, moves).value();
    assert!(files().lines().eq(paths("b")));
    create(&site, paths("b").map(|path| json!({ "path": path, "delete": true }))).value();
    assert_eq!(site.git("ls-tree trunk", ""), "");
    site.git("fsck --strict", "");
}

#[test]
fn a_commit_of_endless_folders_is_refused() {
    let site = Hosted::new(&[]);
    let deep = |n| json!({ "path": format!("{n}/{}file", "d/".repeat(2000)), "text": "" });
    assert_contains(&create(&site, (0..200).map(deep)).message(), "at most 250000 folders");
}

#[test]
fn edits_make_the_tree_that_git_makes() {
    let (site, git) = (Hosted::new(&[]), Git::init());
    let paths = ["a-b", "a.txt", "a/b", "a/c/d", "a/c/e/f", "a0", "z/y/x"];
    for path in paths {
        git.write(path, path);
    }
    git.commit_all("Add");
    create(&site, paths.iter().map(|path| json!({ "path": path, "text": path }))).value();
    assert_eq!(site.git("rev-parse trunk^{tree}", ""), git.id("HEAD^{tree}"));

    git.run("mv a/c/d a.d");
    git.run("rm -r a/c a0 z/y/x");
    git.write("a/c/new", "");
    git.commit("a0/new", "");
    let deleted = ["a/c", "a/c/e/f", "a0", "z/y/x"].map(|it| json!({ "path": it, "delete": true }));
    let written = ["a/c/new", "a0/new"].map(|path| json!({ "path": path, "text": "" }));
    let moved = json!({ "path": "a.d", "moveFrom": "a/c/d" });
    create(&site, written.into_iter().chain(deleted).chain([moved])).value();
    assert_eq!(site.git("rev-parse trunk^{tree}", ""), git.id("HEAD^{tree}"));
}
