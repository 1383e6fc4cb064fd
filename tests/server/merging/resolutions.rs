//! Previewing conflicts, and resolving them.

use std::{fs, os::unix::fs::symlink};

use super::{Hosted, conflicted_paths, diverged, with_conflict};
use crate::support::*;

#[test]
fn the_recipe_drafts_previews_resolves_and_publishes() {
    let [draft, preview, publish] = recipe("merging.md", "Draft, preview, resolve and publish");
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::init());
    git.commit("guide.md", "# Guide\n");
    let hosted = Hosted::new(&server, &alice, "docs", git);
    let repo = hosted.repo.id;

    alice.graphql(&draft, json!({ "repo": repo, "text": "# The guide\n" })).data();
    hosted.git.write("news.md", "Meanwhile\n");
    let trunk = hosted.git.commit("guide.md", "# Our guide\n");
    hosted.git.push(&alice.remote(&hosted.repo));

    let seen = alice.graphql(&preview, json!({ "repo": repo })).value();
    let conflict = json!({
        "path": "guide.md",
        "kind": "CONTENT",
        "marked": "<<<<<<< ours\n# Our guide\n=======\n# The guide\n>>>>>>> theirs\n",
        "base": { "text": "# Guide\n" },
        "ours": { "text": "# Our guide\n" },
        "theirs": { "text": "# The guide\n" },
    });
    assert_eq!(seen["compare"]["conflicts"], json!([conflict]));

    let variables = json!({
        "repo": repo,
        "trunk": seen["trunk"]["target"],
        "draft": seen["draft"]["target"],
        "resolutions": [{ "path": "guide.md", "text": "# Our own guide\n" }],
    });
    assert_eq!(alice.graphql(&publish, variables.clone()).value()["changed"], true);
    assert_eq!(hosted.stored("show trunk:guide.md trunk:news.md"), "# Our own guide\nMeanwhile");
    assert_eq!(hosted.stored("rev-parse trunk^"), trunk);
    assert_eq!(alice.graphql(&publish, variables).refusal(), "CONFLICT REF_CHANGED");
}

#[test]
fn anybody_who_reads_may_preview_and_nothing_is_kept() {
    let server = Server::start_with(&[("max-inline-blob", "100")]);
    let long = "line\n".repeat(30);
    let git = diverged(
        &[],
        &[("binary", "\0a"), ("long", &long), ("short", "a\n")],
        &[("binary", "\0b"), ("long", "b\n"), ("short", "b\n")],
    );
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let before = hosted.state();
    let preview = |base: &str| {
        let field = format!(
            r#"compare(base: {base:?}, head: "dev") {{ conflicts {{ kind marked base {{ id }} }} }}"#
        );
        server.anonymous().read(&hosted.repo, &field).value()["compare"]["conflicts"].take()
    };
    let added = |marked: Option<&str>| json!({ "kind": "ADD_ADD", "marked": marked, "base": null });
    let marked = "<<<<<<< ours\na\n=======\nb\n>>>>>>> theirs\n";
    assert_eq!(preview("trunk"), json!([added(None), added(None), added(Some(marked))]));
    assert_eq!([preview("base"), preview("dev")], [json!([]), json!([])]);
    assert_eq!(hosted.state(), before);
    let staging = server.data().join("staging");
    eventually("the workspace is gone", || fs::read_dir(&staging).unwrap().count() == 0);
}

#[test]
fn resolutions_must_cover_the_conflicts_and_nothing_else() {
    let server = Server::start();
    let git = with_conflict();
    git.commit("second", "trunk");
    git.run("checkout dev");
    git.commit("second", "dev");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let before = hosted.state();
    let merge = |head: &str, resolutions: &str| {
        hosted.call(
            "merge",
            &format!(r#"branch: "trunk", head: {head:?}, resolutions: [{resolutions}]"#),
        )
    };
    let page = r#"{ path: "page", text: "both" }"#;
    assert_eq!(conflicted_paths(&merge("dev", "")), ["page", "second"]);
    assert_eq!(conflicted_paths(&merge("dev", page)), ["second"]);
    for (head, more, cause) in [
        ("dev", r#"{ path: "README.md", text: "" }"#, "\"README.md\" has no conflict"),
        ("dev", r#"{ path: "second", moveFrom: "README.md" }"#, "\"README.md\" has no conflict"),
        ("dev", r#"{ path: "README.md", moveFrom: "second" }"#, "exists"),
        ("dev", r#"{ path: ".git/x", moveFrom: "second" }"#, "not a valid path"),
        ("dev", r#"{ path: "second" }"#, "exactly one of"),
        ("base", "", "\"page\" has no conflict"),
    ] {
        let reply = merge(head, &format!("{page} {more}"));
        assert_eq!(reply.refusal(), "INVALID resolutions", "{more}");
        assert_contains(&reply.message(), cause);
    }
    assert_eq!(hosted.state(), before);
}

#[test]
fn a_file_can_take_the_place_of_the_folder_in_its_way() {
    let server = Server::start();
    let git = diverged(&[], &[("notes", "file")], &[("notes/a", "inner")]);
    git.run("branch other");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let merge = |branch: &str, resolutions: &str| {
        let arguments = format!(r#"branch: {branch:?}, head: "dev", resolutions: [{resolutions}]"#);
        hosted.call("merge", &arguments)
    };
    assert_eq!(conflicted_paths(&merge("trunk", "")), ["notes~ours"]);
    merge("trunk", r#"{ path: "notes", delete: true } { path: "notes", moveFrom: "notes~ours" }"#)
        .value();
    assert_eq!(hosted.stored("ls-tree -r --name-only trunk"), "README.md\nnotes");
    merge("other", r#"{ path: "notes/b", moveFrom: "notes~ours" }"#).value();
    assert_eq!(hosted.stored("ls-tree -r --name-only other"), "README.md\nnotes/a\nnotes/b");
}

#[test]
fn a_split_folder_conflicts_though_git_stages_no_path() {
    let server = Server::start();
    let git = diverged(&[("old/a", "1"), ("old/b", "2")], &[], &[("old/new", "3")]);
    git.run("rm -r old");
    git.write("left/a", "1");
    git.commit("right/b", "2");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    hosted.git.fails("merge dev");
    assert_eq!(hosted.git.run("ls-files --unmerged"), "");

    let field = r#"compare(base: "trunk", head: "dev") { conflicts { path kind } }"#;
    let conflicts = &hosted.owner.read(&hosted.repo, field).value()["compare"]["conflicts"];
    assert_eq!(conflicts, &json!([{ "path": "old", "kind": "RENAME" }]));
    let arguments = r#"branch: "trunk", head: "dev""#;
    assert_eq!(conflicted_paths(&hosted.call("merge", arguments)), ["old"]);
    let moved = r#"resolutions: { path: "left/new", moveFrom: "old/new" }"#;
    hosted.call("merge", &format!("{arguments}, {moved}")).value();
    let files = hosted.stored("ls-tree -r --name-only trunk");
    assert_eq!(files, "README.md\nleft/a\nleft/new\nright/b");
}

#[test]
fn a_link_stays_a_link_and_a_submodule_takes_no_content() {
    let server = Server::start();
    let git = diverged(&[], &[], &[]);
    for (branch, digit) in [("dev", "1"), ("trunk", "2")] {
        git.run(&format!("checkout {branch}"));
        symlink(branch, git.path().join("link")).unwrap();
        git.run("add link");
        git.run(&format!("update-index --add --cacheinfo 160000,{},module", digit.repeat(40)));
        git.run("commit -m Add");
    }
    git.run("branch other");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let merge = |branch: &str, resolutions: &[&str]| {
        let resolutions = resolutions.join(" ");
        let arguments = format!(r#"branch: {branch:?}, head: "dev", resolutions: [{resolutions}]"#);
        hosted.call("merge", &arguments)
    };
    let modes = |branch: &str| {
        hosted.stored(&format!("ls-tree --format=%(objectmode) {branch} link module"))
    };
    let [link, module] =
        ["link", "module"].map(|it| format!(r#"{{ path: {it:?}, text: "both" }}"#));
    let kept = r#"{ path: "module", moveFrom: "module" }"#;
    for refused in [[link.as_str(), &module], [r#"{ path: "link", text: "" }"#, kept]] {
        assert_eq!(merge("trunk", &refused).refusal(), "INVALID resolutions");
    }
    merge("trunk", &[&link, kept]).value();
    assert_eq!([modes("trunk"), hosted.stored("show trunk:link")], ["120000\n160000", "both"]);

    let deletions = r#"{ path: "link", delete: true } { path: "module", delete: true }"#;
    merge("other", &[&link, &module, deletions]).value();
    assert_eq!(modes("other"), "100644\n100644");
}
