//! Requests that would take all of a server's memory, time or connections.

use crate::support::*;

/// Commits `levels` nested folders of `width` entries that share one subtree, with `leaf` inside.
fn commit_expanding(git: &Git, leaf: &str, width: usize, levels: usize) {
    let (mut entry, mut tree) = (leaf.to_owned(), String::new());
    for _ in 0..levels {
        let listing = String::from_iter((0..width).map(|n| format!("{entry}\t{n:0>200}\n")));
        tree = git.command("mktree").input(listing).ok();
        entry = format!("040000 tree {tree}");
    }
    git.run(&format!("update-ref HEAD {}", git.run(&format!("commit-tree -m Expand {tree}"))));
}

#[test]
fn a_tree_that_expands_enormously_is_refused() {
    let server = Server::start_with(&[("max-tree-listing", "4MiB")]);
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let file = format!("100644 blob {}", git.id("HEAD:README.md"));
    let empty = format!("040000 tree {}", git.command("mktree").input("").ok());
    for (name, leaf) in [("files", file), ("folders", empty)] {
        let repo = alice.create(name, "PUBLIC");
        commit_expanding(&git, &leaf, 10, 12);
        git.push(&alice.remote(&repo));
        for field in [
            "tree { entries(recursive: true) { results { path } } }",
            "tree { entries(recursive: true) { totalCount } }",
            r#"codeSearch(query: "demo file:nowhere") { totalFiles }"#,
            "HEAD { commit { diff } }",
            "HEAD { commit { changes { totalCount } } }",
        ] {
            assert_contains(&alice.read(&repo, field).message(), "max-tree-listing");
        }
        let archive = alice.get(&format!("/alice/{name}/archive/trunk.zip"));
        assert_eq!(archive.status(), 422);
        let root = alice.read(&repo, "tree { entries { totalCount } }").value();
        assert_eq!(root["tree"]["entries"]["totalCount"], 10);
    }
}
