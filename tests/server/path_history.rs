//! Filtered logs and last commits, compared with what git says.

use serde_json::{Value, json};

use crate::support::*;

const PATHS: [&str; 9] =
    ["a", "a-b", "a/c", "a/c/d", "a/e", "é", "日本語", "日本語/ünï.txt", "missing"];

fn host(alice: &Caller, name: &str, git: &Git) -> Repo {
    let repo = alice.create(name, "PUBLIC");
    git.push(&alice.remote(&repo));
    repo
}

/// Only the first page names the filter, so the cursors must carry it.
#[track_caller]
fn assert_log(alice: &Caller, repo: &Repo, arguments: &str, expected: &[String]) {
    let (mut next, mut seen) = (format!("count: 7, {arguments}"), Vec::new());
    loop {
        let selection = format!("log({next}) {{ cursor totalCount results {{ id }} }}");
        let page = alice.read(repo, &selection).value()["log"].take();
        assert_eq!(page["totalCount"], expected.len(), "{arguments}");
        seen.extend(column(&page, "id"));
        if page["cursor"].is_null() {
            break;
        }
        next = format!("cursor: {}", page["cursor"]);
    }
    assert_eq!(seen, expected, "{arguments}");
}

#[track_caller]
fn assert_last_commits(alice: &Caller, repo: &Repo, git: &Git, revision: &str) {
    let entries = "entries(recursive: true) { results { path lastCommit { id } } }";
    let tree = alice.read(repo, &format!(r#"tree(revspec: "{revision}") {{ {entries} }}"#)).value();
    let entries = tree["tree"]["entries"]["results"].as_array().unwrap();
    assert!(!entries.is_empty());
    for entry in entries {
        let path = text(&entry["path"]);
        let expected = git.run(&format!("log -1 --format=%H {revision} -- {path}"));
        assert_eq!(entry["lastCommit"]["id"].as_str().unwrap_or_default(), expected, "{path}");
    }
}

/// `graphs` are the commit-graph files to write: how far each reaches, and its flags.
fn assert_paths_are_gits(version: u8, graphs: &[(&str, &str)]) {
    let server = Server::start();
    let alice = server.user("alice");
    for seed in 0..2 {
        let git = Git::with_merges(seed + 2 * graphs.len() as u64, 90);
        let repo = host(&alice, &format!("seed-{seed}"), &git);
        for (reach, flags) in graphs {
            let write = format!(
                "-c commitGraph.changedPathsVersion={version} commit-graph write --stdin-commits {flags}"
            );
            git.command(&write).env("GIT_DIR", server.directory(&repo)).input(git.id(reach)).ok();
        }
        for path in PATHS {
            let expected = git.lines(&format!("log --format=%H trunk -- {path}"));
            assert_log(&alice, &repo, &format!(r#"path: "{path}""#), &expected);
        }
        // The later ones meet the answers for the earlier on their way.
        for revision in ["trunk~6", "trunk~1", "trunk"] {
            assert_last_commits(&alice, &repo, &git, revision);
        }
    }
}

#[test]
fn paths_are_gits_without_a_commit_graph() {
    assert_paths_are_gits(1, &[]);
}

#[test]
fn paths_are_gits_with_filters_of_either_version() {
    assert_paths_are_gits(1, &[("trunk", "--changed-paths")]);
    assert_paths_are_gits(2, &[("trunk", "--changed-paths")]);
}

#[test]
fn paths_are_gits_with_a_chain_that_has_gaps() {
    let chain = [
        ("trunk~14", "--split=no-merge --no-changed-paths"),
        ("trunk~8", "--split=no-merge --changed-paths --max-new-filters=8"),
        ("trunk~2", "--split=no-merge --changed-paths"),
    ];
    assert_paths_are_gits(2, &chain);
}

#[test]
fn filters_spare_the_trees_of_commits_that_left_a_path_alone() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::init();
    let first = git.commit("日本語/é", "kept");
    for number in 0..4 {
        git.commit("other", number.to_string());
    }
    for version in [1, 2] {
        let repo = alice.create(&format!("version-{version}"), "PUBLIC");
        let directory = server.directory(&repo);
        let run = |words: &str| git.command(words).env("GIT_DIR", &directory).ok();
        run(&format!("-c fetch.unpackLimit=100 fetch {} trunk:trunk", git.path().display()));
        run(&format!(
            "-c commitGraph.changedPathsVersion={version} commit-graph write --reachable --changed-paths"
        ));
        let tree = git.id("trunk~2^{tree}");
        std::fs::remove_file(directory.join("objects").join(&tree[..2]).join(&tree[2..])).unwrap();

        assert_log(
            &alice,
            &repo,
            r#"from: "trunk", path: "日本語/é""#,
            std::slice::from_ref(&first),
        );
        assert_last_commits(&alice, &repo, &git, "trunk");
    }
}

#[test]
fn authors_times_and_first_parents_are_gits() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_merges(11, 90);
    let repo = host(&alice, "demo", &git);
    let (early, late) = ("2023-11-14T22:30:20Z", "2023-11-15T00:45:20+02:00");
    let filters = [
        ("firstParent: true".to_owned(), "--first-parent".to_owned()),
        (r#"author: "CAROL@""#.to_owned(), "-i -F --author=CAROL@".to_owned()),
        (format!(r#"since: "{early}""#), format!("--since={early}")),
        (format!(r#"until: "{late}""#), format!("--until={late}")),
        (r#"path: "/a/""#.to_owned(), "-- a".to_owned()),
    ];
    for mask in 1..1 << filters.len() {
        let chosen = filters.iter().enumerate().filter(|(bit, _)| mask & (1 << bit) != 0);
        let (arguments, flags): (Vec<_>, Vec<_>) = chosen.map(|(_, pair)| pair.clone()).unzip();
        let expected = git.lines(&format!("log --format=%H trunk {}", flags.join(" ")));
        assert!(flags.len() > 1 || !expected.is_empty(), "{flags:?}");
        assert_log(&alice, &repo, &arguments.join(", "), &expected);
    }
}

#[test]
fn an_empty_folder_is_no_change_and_a_bare_tree_has_no_last_commits() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::init();
    let first = git.commit("a/file", "text");
    let tree = |lines: String| git.command("mktree").input(lines).ok();
    let empty = format!("040000 tree {}\tempty\n", tree(String::new()));
    let folder = tree(format!("{empty}{}\n", git.run("ls-tree trunk:a")));
    let root = tree(format!("{empty}040000 tree {folder}\ta\n"));
    let second = git.run(&format!("commit-tree -p trunk -m Empty {root}"));
    git.run(&format!("update-ref refs/heads/trunk {second}"));
    let repo = host(&alice, "demo", &git);

    assert_last_commits(&alice, &repo, &git, "trunk");
    assert_log(&alice, &repo, r#"path: "a""#, &[first]);
    let selection = format!(r#"path(revspec: "{root}", path: "a") {{ lastCommit {{ id }} }}"#);
    assert_eq!(alice.read(&repo, &selection).value()["path"], json!({"lastCommit": null}));
}

#[test]
fn rest_lists_commits_in_both_dialects() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_merges(3, 60);
    host(&alice, "demo", &git);
    alice.create("empty", "PUBLIC");
    let list = "/api/v1/repos/alice/demo/commits";

    let expected = git.lines("log --format=%H --author=bob trunk~1 -- a");
    assert!(expected.len() > 2);
    let pages = expected.len().div_ceil(2);
    for (page, ids) in (1..).zip(expected.chunks(2)) {
        let reply =
            alice.rest(&format!("GET {list}?sha=trunk~1&path=a&author=bob&per_page=2&page={page}"));
        assert_eq!(column(&reply.json(200), "sha"), ids);
        let links = ["prev", "next", "last"].map(|relation| reply.link(relation).is_some());
        assert_eq!(links, [page > 1, page < pages, false]);
    }

    let show = |format: &str| git.run(&format!("log -1 --format={format} trunk"));
    let flat = json!({"sha": show("%H"), "subject": "Change 60", "body": "Why.", "author": {"email": show("%ae")}});
    assert_includes(&alice.fetch(list)[0], flat);
    let nested = alice.fetch(&format!("/gogs{list}?pageSize=1"));
    assert_eq!(column(&nested, "sha"), [show("%H")]);
    assert_eq!(column(&nested[0]["parents"], "sha").join(" "), show("%P"));
    assert_eq!(nested[0]["commit"]["message"], "Change 60\n\nWhy.\n");

    let none = Value::Array(Vec::new());
    assert_eq!(alice.fetch("/api/v1/repos/alice/empty/commits"), none);
    assert_eq!(alice.fetch(&format!("{list}?since=2030-01-01T00:00:00Z")), none);
    assert_eq!(alice.fetch(&format!("{list}?until=2000-01-01T00:00:00Z")), none);
    alice.rest(&format!("GET {list}?sha=missing")).with_status(404);
    assert!(
        alice.rest(&format!("GET {list}?since=soon")).with_status(422).text().contains("since")
    );
}
