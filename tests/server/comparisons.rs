//! Blame, changes, comparisons and the orders of refs, each held against what git says.

use std::{fs, os::unix::fs::symlink};

use crate::support::*;

const CHANGE: &str = "cursor results { kind path oldPath additions deletions binary patch }";

fn host(alice: &Caller, name: &str, git: &Git) -> Repo {
    let repo = alice.create(name, "PUBLIC");
    git.push(&alice.remote(&repo));
    repo
}

fn write_commit_graph(server: &Server, repo: &Repo) {
    let mut command = Git::nowhere().command("commit-graph write --reachable --changed-paths");
    command.current_dir(server.directory(repo)).ok();
}

/// Asserts that the `changes` in `field` are those of `git diff -M {range}`.
#[track_caller]
fn assert_changes(caller: &Caller, field: &str, git: &Git, range: &str) {
    let changes = caller.all(field);
    let (mut statuses, mut counts) = (Vec::new(), Vec::new());
    for change in changes.as_array().unwrap() {
        let old = change["oldPath"].as_str().map(|path| format!("{path}\t")).unwrap_or_default();
        statuses.push(format!("{}\t{old}{}", &text(&change["kind"])[..1], text(&change["path"])));
        let count =
            |key: &str| if change["binary"] == true { "-".into() } else { change[key].to_string() };
        counts.push(format!("{}\t{}", count("additions"), count("deletions")));
    }
    let lines = |flag: &str| git.lines(&format!("diff -M {flag} {range}")).into_iter();
    let unscored = |line: String| format!("{}\t{}", &line[..1], line.split_once('\t').unwrap().1);
    assert_eq!(statuses, Vec::from_iter(lines("--name-status").map(unscored)), "{range}");
    let numbers = |line: String| line.rsplit_once('\t').unwrap().0.to_owned();
    assert_eq!(counts, Vec::from_iter(lines("--numstat").map(numbers)), "{range}");
    let patch = git.run(&format!("diff -M --full-index {range}"));
    assert_eq!(column(&changes, "patch").concat().trim_end(), patch, "{range}");
}

fn changes_of(repo: &Repo, revspec: &str) -> String {
    let changes = format!("changes(cursor: $cursor, count: 2) {{ {CHANGE} }}");
    repo.select(&format!("revparse_single(revspec: {revspec:?}) {{ {changes} }}"))
}

#[test]
fn blame_is_gits_through_merges_and_renames() {
    let server = Server::start();
    let alice = server.user("alice");
    for seed in 0..4 {
        let git = Git::with_edits(seed, 50);
        assert_contains(&git.run("log --summary -M trunk"), " rename ");
        let repo = host(&alice, &format!("seed-{seed}"), &git);
        if seed % 2 == 1 {
            write_commit_graph(&server, &repo);
        }
        for revspec in ["trunk", "dev", "trunk~5"] {
            for path in git.lines(&format!("ls-tree -r --name-only {revspec}")) {
                let field = format!("blame(revspec: {revspec:?}, path: {path:?})");
                let selection = format!("{field} {{ startLine lineCount commit {{ id }} }}");
                let mut lines = Vec::new();
                for range in alice.read(&repo, &selection).value()["blame"].as_array().unwrap() {
                    assert_eq!(range["startLine"], lines.len() + 1);
                    let count = range["lineCount"].as_u64().unwrap();
                    lines.extend((0..count).map(|_| text(&range["commit"]["id"])));
                }
                let expected = git.lines(&format!("blame --root -l -s {revspec} -- {path}"));
                let expected = Vec::from_iter(expected.iter().map(|line| &line[..40]));
                assert_eq!(lines, expected, "seed {seed}, {field}");
            }
        }
    }
}

#[test]
fn what_names_nothing_is_null_and_an_empty_file_has_no_ranges() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::init());
    git.commit("src/empty", "");
    let selection = r#"empty: blame(path: "src/empty") { startLine }
        folder: blame(path: "src") { startLine }
        revision: blame(revspec: "nope", path: "src/empty") { startLine }
        compare(base: "nope", head: "trunk") { ahead }
        upstream { ahead }"#;
    assert_eq!(
        alice.read(&host(&alice, "demo", &git), selection).value(),
        json!({ "empty": [], "folder": null, "revision": null, "compare": null, "upstream": null })
    );
}

#[test]
fn changes_are_gits_for_commits_and_comparisons() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::with_edits(7, 30));
    let repo = host(&alice, "demo", &git);
    for id in git.lines("rev-list --min-parents=1 --all") {
        assert_changes(&alice, &changes_of(&repo, &id), &git, &format!("{id}^ {id}"));
    }
    for (base, head) in [("trunk", "dev"), ("dev", "trunk"), ("dev~6", "dev"), ("dev", "dev~1")] {
        let changes = format!("changes(cursor: $cursor, count: 2) {{ {CHANGE} }}");
        let field = format!("compare(base: {base:?}, head: {head:?}) {{ {changes} }}");
        assert_changes(&alice, &repo.select(&field), &git, &format!("{base}...{head}"));
    }
}

#[test]
fn binary_files_and_changes_of_type_show_in_graphql_and_rest() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::init());
    git.write("image", b"\0one");
    git.write("link", "a\nb\n");
    let parent = git.commit("old", "kept\n");
    git.run("mv old new");
    fs::remove_file(git.path().join("link")).unwrap();
    symlink("new", git.path().join("link")).unwrap();
    let id = git.commit("image", b"\0two");
    let repo = host(&alice, "demo", &git);
    assert_changes(&alice, &changes_of(&repo, "trunk"), &git, "trunk^ trunk");

    let shithub = alice.fetch(&format!("/api/v1/repos/alice/demo/commits/{}", &id[..8]));
    let files = json!([
        { "path": "image", "old_path": null, "status": "M", "additions": 0, "deletions": 0, "binary": true },
        { "path": "link", "old_path": null, "status": "T", "additions": 1, "deletions": 2, "binary": false },
        { "path": "new", "old_path": "old", "status": "R", "additions": 0, "deletions": 0, "binary": false },
    ]);
    let stats = json!({ "additions": 1, "deletions": 2, "total": 3 });
    assert_includes(
        &shithub,
        json!({ "sha": id, "parents": [parent], "files": files, "stats": stats }),
    );
    assert_eq!(shithub["tree_sha"], git.id("trunk^{tree}"));
    let gogs = alice.fetch("/gogs/api/v1/repos/alice/demo/commits/trunk");
    assert_eq!(column(&gogs["parents"], "sha"), [parent]);
    assert_eq!(gogs["commit"]["author"]["name"], "Alice");
    alice.rest("GET /api/v1/repos/alice/demo/commits/nope").with_status(404);
}

#[test]
fn a_long_patch_is_cut_at_a_line_and_says_so() {
    let server = Server::start_with(&[("max-inline-patch", "300")]);
    let (alice, git) = (server.user("alice"), Git::init());
    git.commit("long", "a line\n".repeat(100));
    let selection = "HEAD { commit { changes { results { additions patch patchTruncated } } } }";
    let found = alice.read(&host(&alice, "demo", &git), selection).value();
    let change = &found["HEAD"]["commit"]["changes"]["results"][0];
    assert_includes(change, json!({ "additions": 100, "patchTruncated": true }));
    let patch = text(&change["patch"]);
    assert!(patch.len() <= 300 && patch.ends_with("+a line\n"), "{patch}");
}

#[test]
fn comparisons_are_gits_with_and_without_a_commit_graph() {
    let server = Server::start();
    let alice = server.user("alice");
    for seed in 0..4 {
        let git = Git::with_history(seed, 40);
        let repo = host(&alice, &format!("seed-{seed}"), &git);
        if seed % 2 == 1 {
            write_commit_graph(&server, &repo);
        }
        let ids = git.lines("rev-list trunk");
        for (base, head) in (0..20).map(|at| (&ids[at * 7 % 40], &ids[at * 11 % 31])) {
            let field = format!("compare(base: {base:?}, head: {head:?})");
            let counts = format!("{field} {{ ahead behind mergeBase {{ id }} }}");
            let found = &alice.read(&repo, &counts).value()["compare"];
            let expected = git.run(&format!("rev-list --left-right --count {base}...{head}"));
            assert_eq!(format!("{}\t{}", found["behind"], found["ahead"]), expected, "{field}");
            assert_eq!(found["mergeBase"]["id"], git.run(&format!("merge-base {base} {head}")));
            let commits = "commits(cursor: $cursor, count: 9) { cursor results { id } }";
            let commits = alice.all(&repo.select(&format!("{field} {{ {commits} }}")));
            assert_eq!(column(&commits, "id"), git.lines(&format!("rev-list {base}..{head}")));
        }
    }
}

#[test]
fn the_pages_of_a_comparison_are_complete_while_the_branch_moves() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::with_readme());
    git.run("branch base");
    (0..4).for_each(|number| drop(git.commit(&format!("file{number}"), "text")));
    let repo = host(&alice, "demo", &git);
    for (list, key, oracle) in
        [("commits", "id", "rev-list base..trunk"), ("changes", "path", "diff --name-only base")]
    {
        let list = format!("{list}(cursor: $cursor, count: 2) {{ cursor results {{ {key} }} }}");
        let field = repo.select(&format!(r#"compare(base: "base", head: "trunk") {{ {list} }}"#));
        let (expected, mut seen) = (git.lines(oracle), Vec::new());
        for page in alice.pages(&field) {
            seen.extend(column(&page.into(), key));
            git.commit(&format!("a-{key}-{}", seen.len()), "text");
            git.push(&alice.remote(&repo));
        }
        assert_eq!(seen, expected);
    }
}

#[test]
fn a_fork_is_compared_with_its_source_and_gains_none_of_its_objects() {
    let server = Server::start();
    let (alice, bob, git) = (server.user("alice"), server.user("bob"), Git::with_readme());
    let (source, parted) = (host(&alice, "demo", &git), git.id("HEAD"));
    let fork = format!("forkRepository(repoId: $id) {{ {} }}", Repo::FIELDS);
    let fork = Repo::of(&bob.change(&source, &fork).value());
    let ours = Git::clone_of(&bob.remote(&fork));
    let own = ours.commit("ours", "text");
    ours.push(&bob.remote(&fork));
    git.commit("theirs", "one");
    let theirs = git.commit("theirs", "two");
    git.push(&alice.remote(&source));

    let selection = "upstream { ahead behind mergeBase { id }
        commits { results { id } } changes { results { path } } }";
    let expected = json!({
        "ahead": 1, "behind": 2, "mergeBase": { "id": parted },
        "commits": { "results": [{ "id": own }] }, "changes": { "results": [{ "path": "ours" }] },
    });
    assert_eq!(bob.read(&fork, selection).value()["upstream"], expected);
    for (repo, foreign) in [(&fork, theirs), (&source, own)] {
        let found = bob.read(repo, &format!("object(id: {foreign:?}) {{ id }}")).value();
        assert_eq!(found["object"], Value::Null);
    }
    alice.update(&source, "visibility: PRIVATE").value();
    assert_eq!(bob.read(&fork, selection).value()["upstream"], Value::Null);
}

#[test]
fn refs_are_searched_and_ordered_as_git_does() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::with_history(3, 40));
    for name in "v1.9 v1.10 v1.10-rc1 v1.010 v1.09 v1.0 v1.00 v1.001 v1.0a v1. V1.2 v19".split(' ')
    {
        git.run(&format!("tag {name}x trunk~2"));
    }
    git.run("tag tree trunk^{tree}");
    let repo = host(&alice, "demo", &git);
    let orders = [("NAME", "refname"), ("NEWEST", "-creatordate"), ("VERSION", "-version:refname")];
    let filters = [
        ("", ""),
        ("kind: BRANCH", "refs/heads"),
        (r#"kind: TAG, search: "V1.""#, "refs/tags/[vV]1.*"),
    ];
    for (order, key) in orders {
        for (filter, pattern) in filters {
            let expected =
                git.lines(&format!("for-each-ref --format=%(refname) --sort={key} {pattern}"));
            for count in [1, 4, 1000] {
                let arguments =
                    format!("cursor: $cursor, count: {count}, orderBy: {order}, {filter}");
                let field = format!("references({arguments}) {{ cursor results {{ name }} }}");
                assert_eq!(column(&alice.all(&repo.select(&field)), "name"), expected, "{field}");
            }
            let total = format!("references(orderBy: {order}, {filter}) {{ totalCount }}");
            assert_eq!(
                alice.read(&repo, &total).value()["references"]["totalCount"],
                expected.len()
            );
        }
    }
}
