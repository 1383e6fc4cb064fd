//! Logs, refs and trees, paged and compared with what git says.

use crate::support::*;

fn host(alice: &Caller, name: &str, git: &Git) -> Repo {
    let repo = alice.create(name, "PUBLIC");
    git.push(&alice.remote(&repo));
    repo
}

fn log(arguments: &str) -> String {
    format!("log(cursor: $cursor, {arguments}) {{ cursor results {{ id }} }}")
}

/// At every page size, the pages are full and add up to `expected`. `SIZE` in `field` is the size.
#[track_caller]
fn assert_pages(caller: &Caller, field: &str, key: &str, expected: &[String]) {
    for size in 1..=expected.len() + 1 {
        let field = field.replace("SIZE", &size.to_string());
        let pages = caller.pages(&field).take(expected.len() + 1);
        let pages: Vec<_> = pages.map(|page| column(&page.into(), key)).collect();
        assert_eq!(pages, Vec::from_iter(expected.chunks(size)), "{field}");
    }
}

#[test]
fn the_log_is_gits_at_every_page_size() {
    let server = Server::start();
    let alice = server.user("alice");
    for seed in 0..3 {
        let git = Git::with_history(seed, 40);
        let expected = git.lines("rev-list trunk");
        assert_ne!(expected, git.lines("rev-list --date-order trunk"), "no clock is skewed");
        let repo = host(&alice, &format!("seed-{seed}"), &git);
        assert_pages(&alice, &repo.select(&log("count: SIZE")), "id", &expected);
        assert_eq!(alice.read(&repo, "log { totalCount }").value()["log"]["totalCount"], 40);
    }
}

#[test]
fn the_log_is_complete_while_the_branch_moves() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_history(5, 30);
    let repo = host(&alice, "demo", &git);
    let expected = git.lines("rev-list trunk");
    git.run("reset --hard");

    let mut seen = Vec::new();
    for (number, page) in alice.pages(&repo.select(&log("count: 7"))).enumerate() {
        seen.extend(column(&page.into(), "id"));
        if number % 2 == 1 {
            git.run("reset --hard HEAD~2");
        }
        git.commit("moved", number.to_string());
        git.run(&format!("push --force {} trunk", alice.remote(&repo)));
    }
    assert_eq!(seen, expected);
}

#[test]
fn page_sizes_have_a_default_and_a_cap_and_cursors_remember_them() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = host(&alice, "demo", &Git::with_history(6, 1010));
    let page = |arguments: &str| {
        let selection = format!("log({arguments}) {{ cursor results {{ id }} }}");
        alice.read(&repo, &selection).value()["log"].take()
    };
    for (count, length) in [("null", 25), ("0", 25), ("-1", 25), ("1000", 1000), ("9999", 1000)] {
        assert_eq!(column(&page(&format!("count: {count}")), "id").len(), length, "{count}");
    }
    let cursor = page("count: 3")["cursor"].take();
    assert_eq!(column(&page(&format!("cursor: {cursor}")), "id").len(), 3);
}

#[test]
fn references_are_gits_at_every_page_size_packed_or_loose() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_history(7, 30);
    for name in ["a-", "a/b", "a0", "B"] {
        git.run(&format!("branch {name} trunk~1"));
    }
    let repo = host(&alice, "demo", &git);
    git.command("pack-refs --all").env("GIT_DIR", server.directory(&repo)).ok();
    git.run("branch --force a/b trunk");
    git.run("branch a.loose trunk");
    git.push(&alice.remote(&repo));

    let field =
        repo.select("references(cursor: $cursor, count: SIZE) { cursor results { name target } }");
    assert_pages(&alice, &field, "name", &git.lines("for-each-ref --format=%(refname)"));
    let all = alice.all(&field.replace("SIZE", "4"));
    assert_eq!(column(&all, "target"), git.lines("for-each-ref --format=%(objectname)"));

    for (kind, prefix) in [("BRANCH", "refs/heads"), ("TAG", "refs/tags")] {
        let selection =
            format!("references(kind: {kind}) {{ totalCount results {{ shortName }} }}");
        let found = alice.read(&repo, &selection).value()["references"].take();
        let expected = git.lines(&format!("for-each-ref --format=%(refname:lstrip=2) {prefix}"));
        assert_eq!(column(&found, "shortName"), expected);
        assert_eq!(found["totalCount"], expected.len());
    }
}

#[test]
fn tree_entries_are_gits_at_every_page_size() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::init();
    for path in ["a-b", "a.txt", "a/b", "a/c/d", "a/c.x", "a0", "Z", "src/lib.rs"] {
        git.write(path, path);
    }
    git.commit_all("Add names that sort around a slash");
    let repo = host(&alice, "demo", &git);
    for (recursive, flags) in [(false, ""), (true, "-r -t")] {
        let entries = format!("entries(cursor: $cursor, count: SIZE, recursive: {recursive})");
        let field = repo.select(&format!("tree {{ {entries} {{ cursor results {{ path }} }} }}"));
        let expected = git.lines(&format!("ls-tree --name-only {flags} HEAD"));
        assert_pages(&alice, &field, "path", &expected);
        let total = format!("tree {{ entries(recursive: {recursive}) {{ totalCount }} }}");
        assert_eq!(
            alice.read(&repo, &total).value()["tree"]["entries"]["totalCount"],
            expected.len()
        );
    }
}

#[test]
fn a_list_of_plain_fields_holds_what_their_resolvers_give() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = host(&alice, "odd", &Git::with_oddities());
    let entries = |selection: &str| {
        let field = format!("tree {{ entries(recursive: true) {{ results {{ {selection} }} }} }}");
        alice.read(&repo, &field).value()["tree"]["entries"]["results"].clone()
    };
    let fields = "mode id other: path name kind path id skipped: id @skip(if: true)";
    assert!(entries(fields)[3]["other"].is_string());
    // A fragment takes the long way.
    assert_eq!(entries(fields), entries(&format!("... {{ {fields} }}")));
}

#[test]
fn commits_say_what_git_says() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_history(8, 25);
    let repo = host(&alice, "demo", &git);
    let selection = "log { results { id shortId summary message diff tree { id } parents { id }
        author { name email time } committer { name email time } } }";
    let log = alice.read(&repo, selection).value()["log"].take();
    for (path, format) in [
        ("id", "%H"),
        ("shortId", "%h"),
        ("summary", "%s"),
        ("tree/id", "%T"),
        ("author/name", "%an"),
        ("author/email", "%ae"),
        ("author/time", "%aI"),
        ("committer/name", "%cn"),
        ("committer/time", "%cI"),
    ] {
        assert_eq!(column(&log, path), git.lines(&format!("log --format={format}")), "{path}");
    }
    for commit in log["results"].as_array().unwrap() {
        let id = text(&commit["id"]);
        let show = |flags| String::from_utf8(git.command(flags).arg(&id).bytes()).unwrap();
        assert_eq!(column(&commit["parents"], "id"), git.lines(&format!("rev-parse {id}^@")));
        assert_eq!(commit["message"], show("show --no-patch --format=format:%B"));
        assert_eq!(commit["diff"], show("show --format= --full-index --diff-merges=first-parent"));
    }
}

#[test]
fn revspecs_resolve_as_in_git() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_history(9, 30);
    git.run("tag --message=Release release trunk~1");
    let repo = host(&alice, "demo", &git);
    let resolve = |revspec: &str| {
        alice.read(&repo, &format!("it: revparse_single(revspec: {revspec:?}) {{ id }}")).value()
    };
    let id = git.id("trunk~2");
    let specs = "HEAD dev feature/a heads/dev refs/heads/dev release release~1 HEAD~3 HEAD^2";
    for revspec in specs.split(' ').chain([&id, &id[..8], "trunk^{/Change 12}"]) {
        assert_eq!(resolve(revspec)["it"]["id"], git.id(&format!("{revspec}^{{commit}}")));
    }
    for revspec in ["nope", "", "HEAD~999", "HEAD^{tree}", "--all", "a..b", &"0".repeat(40)] {
        assert_eq!(resolve(revspec), json!({ "it": null }), "{revspec}");
    }

    let from_tag = alice.all(&repo.select(&log(r#"from: "release""#)));
    assert_eq!(column(&from_tag, "id"), git.lines("rev-list release"));
    let unknown = alice.read(&repo, r#"log(from: "nope") { cursor }"#);
    assert_eq!(unknown.refusal(), "NOT_FOUND");
    assert_contains(&unknown.message(), "nope");
}

#[test]
fn reads_survive_many_packs_and_a_repack() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_readme();
    let repo = host(&alice, "demo", &git);
    let on_server = |words| git.command(words).env("GIT_DIR", server.directory(&repo)).ok();
    let assert_current = || {
        let log = alice.all(&repo.select(&log("count: 100")));
        assert_eq!(column(&log, "id"), git.lines("rev-list trunk"));
    };
    on_server("config gc.auto 0");
    // gix starts with room for 32 packs.
    for number in 0..36 {
        git.commit("number", number.to_string());
        git.push(&alice.remote(&repo));
        on_server("repack -d");
        assert_current();
    }
    on_server("repack -a -d");
    on_server("pack-refs --all");
    assert_current();
}
