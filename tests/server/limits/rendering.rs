//! Documents that would cost far more to render than their size.

use serde_json::json;

use crate::support::*;

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// A server under a cap on memory, with time to spare for a debug build.
fn host(git: &Git) -> (Server, Caller, Repo) {
    let server = Server::start_with(&[("max-request-time", "50s")]);
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    server.cap_memory();
    (server, alice, repo)
}

/// Each README's HTML.
fn render<const N: usize>(readmes: &[String; N]) -> [String; N] {
    let git = Git::init();
    let commits = readmes.each_ref().map(|readme| git.commit("README.md", readme));
    let (_server, alice, repo) = host(&git);
    commits.map(|commit| {
        let found = alice.read(&repo, &format!("readmeFile(revspec: {commit:?}) {{ html }}"));
        text(&found.value()["readmeFile"]["html"])
    })
}

fn plain(source: &str) -> String {
    let escaped = source.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    format!("<pre>{escaped}</pre>")
}

#[track_caller]
fn assert_plain<const N: usize>(readmes: [String; N]) {
    for (html, readme) in render(&readmes).iter().zip(&readmes) {
        assert!(*html == plain(readme), "{readme:.60} gave {html:.60}");
    }
}

/// A parser copies each unclosed tag into each paragraph.
fn reopening(tags: usize, paragraphs: usize) -> String {
    let tags = numbered(tags, |n| format!("<b id={n}>"));
    format!("<p>{tags}</p>{}", "<p>x</p>".repeat(paragraphs))
}

#[test]
fn html_that_multiplies_is_plain_text() {
    assert_plain([
        reopening(4000, 5000),
        reopening(200, 5000),
        format!("<p><b title={}></p>{}", "a".repeat(50_000), "<p>x</p>".repeat(20_000)),
    ]);
}

#[test]
fn html_that_is_slow_to_parse_is_plain_text() {
    let attributes = |count| numbered(count, |n| format!(" a{n}"));
    assert_plain([
        "<div>".repeat(50_000),
        "<div>".repeat(900) + &"</li>".repeat(50_000),
        format!("<div{}>", attributes(1000)),
        format!("<div{}{}", attributes(20), " a0".repeat(30_000)),
        numbered(20_000, |n| format!("<html a{n}>")),
    ]);
}

#[test]
fn html_that_was_set_has_the_same_bounds_and_needs_no_objects_scope() {
    let (server, alice, repo) = host(&Git::with_readme());
    let reader = server.token("alice", "--scopes REPOSITORIES:RO");
    let hostile = reopening(4000, 5000);
    for (html, shown) in [(hostile.as_str(), plain(&hostile)), ("<b>x", "<b>x</b>".to_owned())] {
        alice.update(&repo, &format!("readme: {html:?}")).value();
        assert!(reader.read(&repo, "readmeHtml").value()["readmeHtml"] == shown);
    }
}

#[test]
fn deep_quotes_are_plain_text_under_each_alias() {
    let (git, readme) = (Git::init(), ">".repeat(200_000));
    git.commit("README.md", &readme);
    let (_server, alice, repo) = host(&git);
    let found = alice.read(&repo, "readmeFile { a: html b: html }").value();
    assert!(found["readmeFile"] == json!({ "a": plain(&readme), "b": plain(&readme) }));
}

#[test]
fn markdown_that_nests_or_multiplies_is_plain_text() {
    let stars = "*".repeat(20_000);
    assert_plain([
        format!("{stars}a{stars}"),
        format!("{} a\n{}", ">".repeat(30_000), "b\n".repeat(30_000)),
        format!("{}\n{}\n{}", "|a".repeat(1000), "|-".repeat(1000), "b\n".repeat(1000)),
    ]);
}

#[test]
fn repeated_references_footnotes_and_headings_stay_in_proportion() {
    let readmes = [
        format!("[a]: /{}\n\n{}", "b".repeat(50_000), "[a] ".repeat(5000)),
        format!("{}\n\n[^a]: Note", "[^a] ".repeat(2000)),
        "# a\n".repeat(5000),
    ];
    let [references, footnotes, headings] = render(&readmes);
    assert!(references.contains("<a href") && references.len() < 4 * readmes[0].len());
    assert_contains(&footnotes, r#"id="user-content-fnref-a-2000""#);
    assert_contains(&headings, r#"id="user-content-a-4999""#);
}

#[test]
fn a_long_path_is_not_multiplied_by_the_links() {
    let git = Git::with_readme();
    let readme = "[a](#) [a](?) ".repeat(10_000);
    let blob = git.command("hash-object -w --stdin").input(readme.clone()).ok();
    let entry = format!("100644 blob {blob}\tREADME{}.md\n", "é".repeat(2000));
    let tree = git.command("mktree").input(entry).ok();
    git.run(&format!("update-ref HEAD {}", git.run(&format!("commit-tree -m Long {tree}"))));
    let (_server, alice, repo) = host(&git);
    let found = alice.read(&repo, "readmeFile { html }").value();
    assert!(found["readmeFile"]["html"] == plain(&readme));
}

#[test]
fn a_document_with_deep_quotes_and_unclosed_tags_renders() {
    let [quotes, tags] = render(&[">".repeat(100) + " a", "<div>".repeat(300) + &reopening(9, 99)]);
    assert_eq!(quotes.matches("<blockquote>").count(), 100);
    assert_eq!(tags.matches("<b id=\"user-content-8\">x</b>").count(), 99);
}

#[test]
fn highlighting_stops_at_a_long_line() {
    let (git, long) = (Git::init(), "a::".repeat(600));
    git.commit("slow.cpp", format!("{long}\n").repeat(500));
    let (_server, alice, repo) = host(&git);
    let found = alice.read(&repo, r#"path(path: "slow.cpp") { highlighted }"#).value();
    assert!(found["path"]["highlighted"] == json!(vec![long; 500]));
}

#[test]
fn a_megabyte_of_line_feeds_is_highlighted_once() {
    let git = Git::init();
    git.commit("empty.c", "\n".repeat(1 << 20));
    let (_server, alice, repo) = host(&git);
    let read =
        |fields: &str| alice.read(&repo, &format!(r#"path(path: "empty.c") {{ {fields} }}"#));
    let found = read("highlighted").value();
    assert!(found["path"]["highlighted"] == json!(vec![""; 1 << 20]));
    let aliases = numbered(20, |n| format!("a{n}: highlighted "));
    assert_contains(&read(&aliases).message(), "max-query-cost");
}
