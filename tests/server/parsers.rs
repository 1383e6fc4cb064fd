//! Seeded properties of the parsers that need a repository. The others have theirs beside them.

use data_encoding::BASE64URL_NOPAD;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use proptest::{
    prelude::*,
    test_runner::{RngSeed, TestRunner},
};

use crate::support::*;

fn for_all<S: Strategy>(inputs: S, check: impl Fn(S::Value)) {
    let seeded = ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() };
    let mut runner = TestRunner::new(ProptestConfig { failure_persistence: None, ..seeded });
    let outcome = runner.run(&inputs, |input| {
        check(input);
        Ok(())
    });
    outcome.unwrap();
}

/// Refs and paths that are made of the same few names.
fn hosted() -> (Server, Caller, Repo, Git) {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::init());
    for (number, command) in
        ["branch a", "tag a/b", "branch b/a", "tag -am m b", "tag c"].iter().enumerate()
    {
        for path in ["c", "a/c", "b/c", "a/b/c", "b/a/c"] {
            git.write(path, format!("{path} in {number}"));
        }
        git.commit_all(&format!("Change {number}"));
        git.run(command);
    }
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    (server, alice, repo, git)
}

fn output(git: &Git, command: &str, argument: &str) -> Option<String> {
    let output = git.command(command).arg(argument).output().unwrap();
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

#[test]
fn a_revision_names_what_git_says_it_does() {
    let (_server, alice, repo, git) = hosted();
    let start = "(a|b|c|a/b|b/a|HEAD|@|heads/a|refs/tags/b|x|é)";
    let step = r"(~|\^|~[0-4]|\^[0-2]|\^\{(commit|tag|tree|object|x|/e [0-4]|)\}|\^\{|\}|~-1)";
    for_all(proptest::string::string_regex(&format!("{start}{step}{{0,3}}")).unwrap(), |revspec| {
        let id = output(&git, "rev-parse --quiet --verify", &revspec);
        let peeled = id.map(|id| format!("{}^{{commit}}", id.trim()));
        let expected = peeled.and_then(|id| output(&git, "rev-parse --quiet --verify", &id));
        let found =
            alice.read(&repo, &format!("it: revparse_single(revspec: {revspec:?}) {{ id }}"));
        let found = found.value()["it"]["id"].take();
        // git overlooks what follows a `^{type}`, if it ends in a brace. Here that is no revision.
        let has_stray_brace = revspec.matches('}').count() > revspec.matches('{').count();
        if !(has_stray_brace && found.is_null()) {
            assert_eq!(found.as_str(), expected.as_deref().map(str::trim), "{revspec}");
        }
    });
}

#[test]
fn a_path_is_split_after_the_longest_ref() {
    let (_server, alice, _, git) = hosted();
    for_all(("((a|b|c|trunk|heads|é)/){1,4}c", any::<bool>()), |(both, is_escaped)| {
        let ends = both.match_indices('/').map(|(at, _)| at).chain([both.len()]);
        let end = ends
            .rev()
            .find(|end| output(&git, "rev-parse --quiet --verify", &both[..*end]).is_some());
        let file = end.and_then(|end| Some(format!("{}:{}", &both[..end], both.get(end + 1..)?)));
        let expected = file.and_then(|file| output(&git, "cat-file blob", &file));
        let escaped = utf8_percent_encode(&both, NON_ALPHANUMERIC).to_string();
        let reply =
            alice.get(&format!("/alice/demo/raw/{}", if is_escaped { &escaped } else { &both }));
        assert_eq!(reply.status(), if expected.is_some() { 200 } else { 404 }, "{both}");
        assert!(expected.is_none_or(|content| content == reply.text().unwrap()), "{both}");
    });
}

/// Every number and string in `value`.
fn leaves(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(leaves).collect(),
        Value::Object(members) => members.values_mut().flat_map(leaves).collect(),
        leaf => vec![leaf],
    }
}

#[test]
fn a_tampered_cursor_gives_a_page_or_a_refusal() {
    let (_server, alice, repo, git) = hosted();
    alice.create("other", "PUBLIC");
    let page = "cursor: $cursor) { cursor totalCount results { __typename } }";
    let lists = [
        format!("it: log(count: 1, {page}"),
        format!("it: references(count: 1, orderBy: NEWEST, {page}"),
        format!(r#"it: codeSearch(count: 1, query: "in", {page}"#),
        format!("tree {{ it: entries(count: 1, recursive: true, {page} }}"),
        format!("owner {{ it: repositories(count: 1, {page} }}"),
        format!(r#"compare(base: "a", head: "c") {{ it: commits(count: 1, {page} }}"#),
        format!(r#"compare(base: "a", head: "c") {{ it: changes(count: 1, {page} }}"#),
    ];
    let ask = |list: &str, cursor: Value| {
        let document = format!("query ($cursor: Cursor) {{ {} }}", repo.select(list));
        alice.graphql(&document, json!({ "cursor": cursor }))
    };
    let ids = ["HEAD", "HEAD:a", "HEAD:c", "refs/tags/b"].map(|name| json!(git.id(name)));
    let odd =
        json!([0, -1, i64::MAX, i64::MIN, u64::MAX, null, "", "\0", "f".repeat(40), [], true]);
    let values = [&ids[..], odd.as_array().unwrap()].concat();
    let inputs = (0..lists.len(), any::<prop::sample::Index>(), prop::sample::select(values));
    for_all(inputs, |(list, place, value)| {
        let mut first = ask(&lists[list], Value::Null).value();
        let cursors = leaves(&mut first).into_iter().filter_map(|leaf| leaf.as_str());
        let mut decoded = cursors.filter_map(|it| BASE64URL_NOPAD.decode(it.as_bytes()).ok());
        let mut cursor: Value = decoded.find_map(|it| serde_json::from_slice(&it).ok()).unwrap();
        **place.get_mut(&mut leaves(&mut cursor)) = value;
        let reply = ask(&lists[list], BASE64URL_NOPAD.encode(cursor.to_string().as_bytes()).into());
        assert!(reply.is_ok() || reply.code() != "INTERNAL", "{cursor}: {reply:?}");
    });
}
