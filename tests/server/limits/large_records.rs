//! Commits, tags and trees that are far larger than real ones.

use super::git_data::{Hosted, commit, data};
use crate::support::*;

#[track_caller]
fn assert_too_much_output(site: &Hosted, path: &str) {
    let reply = site.alice.rest(&format!("GET {path}"));
    assert_contains(&reply.with_status(422).text(), "max-output");
}

#[test]
fn a_log_of_huge_messages_holds_only_what_was_selected() {
    let site = Hosted::new(&[("max-output", "32MiB")]);
    let message = "a".repeat(20_000_000);
    let mut lines = String::new();
    for n in 0..30 {
        lines += &format!("{n}\n");
        let next = commit("A", &message, &[("all", &lines), (&format!("only-{n}"), "")]);
        let from = if n == 0 { "M " } else { "from refs/heads/trunk^0\nM " };
        site.import(next.replacen("M ", from, 1));
    }
    site.git("commit-graph write --reachable", "");
    let ids = Vec::from_iter(site.git("rev-list trunk", "").lines().map(str::to_owned));

    let aliases = (0..10).map(|n| format!("a{n}: log(count: 30) {{ results {{ id }} }} "));
    let logs = site.read(&String::from_iter(aliases)).value();
    for n in 0..10 {
        assert_eq!(column(&logs[format!("a{n}")]["results"], "id"), ids);
    }
    let found = site.read(
        r#"blame(path: "all") { commit { id } }
        compare(base: "trunk~29", head: "trunk") { commits(count: 30) { results { id } } }
        tree { entries(count: 31) { results { lastCommit { id } } } }"#,
    );
    let found = found.value();
    assert_eq!(found["blame"][0]["commit"]["id"], ids[29]);
    assert_eq!(column(&found["compare"]["commits"]["results"], "id"), ids[..29]);
    assert_eq!(found["tree"]["entries"]["results"][1]["lastCommit"]["id"], ids[29]);

    assert_contains(&site.read("log(count: 30) { results { message } }").message(), "max-output");
    for path in ["/api/v1/repos/alice/demo/commits", "/api/repos/demo/log"] {
        assert_too_much_output(&site, path);
    }
}

#[test]
fn small_parts_of_large_commits_and_tags_are_listed_and_large_parts_refused() {
    let site = Hosted::new(&[("max-output", "1MiB")]);
    let large = "a".repeat(300_000);
    let tag = |n| {
        let start = format!("tag v{n}\nfrom refs/heads/trunk\ntagger T <t@example.com> 1 +0000");
        format!("{start}\n{}reset refs/heads/b{n}\nfrom refs/heads/trunk\n\n", data(&large))
    };
    site.import(String::from_iter((0..8).map(|n| commit(&large, "Short", &[]) + &tag(n))));

    let small = site.read(
        "log { results { summary author { email } parents { summary } } }
        references { results { follow { ... on Tag { name tagger { name } } } } }",
    );
    let small = small.value();
    assert_eq!(column(&small["log"]["results"], "summary"), ["Short"; 8]);
    assert_eq!(small["references"]["results"][16]["follow"]["name"], "v7");
    for large in [
        "log { results { author { name } } }",
        "references { results { follow { ... on Tag { message } } } }",
    ] {
        assert_contains(&site.read(large).message(), "max-output");
    }
    for list in ["commits", "branches", "tags"] {
        assert_too_much_output(&site, &format!("/api/v1/repos/alice/demo/{list}"));
        assert_too_much_output(&site, &format!("/gogs/api/v1/repos/alice/demo/{list}"));
    }
    assert_eq!(site.alice.fetch("/api/v1/repos/alice/demo/branches/b0")["name"], "b0");
}

#[test]
fn many_refs_to_one_large_commit_are_refused() {
    let site = Hosted::new(&[]);
    let tags = (0..1000).map(|n| format!("reset refs/tags/v{n}\nfrom refs/heads/trunk\n\n"));
    site.import(commit("A", &"a".repeat(900_000), &[]) + &String::from_iter(tags));
    assert_too_much_output(&site, "/gogs/api/v1/repos/alice/demo/tags");
}

#[test]
fn a_message_of_endless_trailers_or_for_a_costly_pattern_is_refused() {
    let site = Hosted::new(&[("max-query-cost", "1000")]);
    site.import(commit("A", &format!("Title\n\n{}", "a:\n".repeat(100_000)), &[]));
    assert_contains(
        &site.read("HEAD { commit { trailers { name } } }").message(),
        "max-query-cost",
    );
    let find = |pattern| {
        site.read(&format!(r#"revparse_single(revspec: "HEAD^{{/{pattern}}}") {{ id }}"#))
    };
    assert_eq!(find("(a{100}){100}b").refusal(), "INVALID revspec");
    assert_eq!(find("T.*e").value()["revparse_single"]["id"], site.git("rev-parse trunk", ""));
}

#[test]
fn a_folder_of_long_paths_is_listed_only_by_pages() {
    let site = Hosted::new(&[("max-output", "1MiB")]);
    let folder = vec!["d".repeat(200); 10].join("/");
    let paths = Vec::from_iter((0..1000).map(|n| format!("{folder}/{n}")));
    site.import(commit("A", "Add", &Vec::from_iter(paths.iter().map(|path| (path.as_str(), "")))));
    assert_too_much_output(&site, &format!("/api/v1/repos/alice/demo/contents/{folder}"));
    let page = format!("tree(path: {folder:?}) {{ entries {{ totalCount results {{ name }} }} }}");
    assert_eq!(site.read(&page).value()["tree"]["entries"]["totalCount"], 1000);
}
