//! Code search, compared with `git grep`.

use crate::support::*;

fn host(git: &Git, settings: &[(&str, &str)]) -> (Server, Caller, Repo) {
    let server = Server::start_with(settings);
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    (server, alice, repo)
}

fn field(query: &str, selection: &str) -> String {
    format!("codeSearch(query: {}) {{ {selection} }}", json!(query))
}

fn paged(repo: &Repo, query: &str) -> String {
    let arguments = format!("query: {}, cursor: $cursor, count: 7", json!(query));
    let selection = "cursor results { name lines { lineNo line } }";
    repo.select(&format!("codeSearch({arguments}) {{ {selection} }}"))
}

fn as_grep_prints(files: impl Iterator<Item = Value>) -> Vec<String> {
    let mut printed = Vec::new();
    for file in files {
        for line in file["lines"].as_array().unwrap() {
            let (name, content) = (text(&file["name"]), text(&line["line"]));
            printed.push(format!("HEAD:{name}:{}:{content}", line["lineNo"]));
        }
    }
    printed
}

fn sources() -> Git {
    let git = Git::init();
    let words = ["alpha", "Alpha beta", "", "a.b(c)", "axb", "say \"hi\"", "gamma 42", "type::Of"];
    for (number, seeds) in noise(60 * 5).chunks(5).enumerate() {
        let lines: Vec<_> = seeds.iter().map(|seed| words[usize::from(*seed) % 8]).collect();
        let path = [format!("src/{number}.rs"), format!("src.{number}"), format!("a/b/{number}.c")];
        git.write(&path[number % 3], lines.join("\n") + ["", "\n"][number % 2]);
    }
    git.write("copy/one", "alpha\n");
    git.write("copy/two", "alpha\n");
    git.write("empty", "");
    git.write("binary", "alpha\n\0");
    git.write("late-nul", format!("alpha\n{}late\0\n", "padding\n".repeat(9000)) + "alpha");
    std::os::unix::fs::symlink("alpha", git.path().join("link")).unwrap();
    git.commit_all("Add sources");
    git
}

#[test]
fn it_finds_the_lines_that_git_grep_finds() {
    let git = sources();
    let (_server, alice, repo) = host(&git, &[]);
    for (query, flags) in [
        ("alpha", "-i alpha HEAD"),
        ("Alpha", "Alpha HEAD"),
        ("alpha case:yes", "alpha HEAD"),
        ("case:no ALPHA", "-i alpha HEAD"),
        ("a.b", "a.b HEAD"),
        (r#""a.b(""#, "-F a.b( HEAD"),
        (r#""\"hi\"""#, r#"-F "hi" HEAD"#),
        (r"gamma\ \d+$|^axb", "-E gamma.[0-9]+$|^axb HEAD"),
        // Given `^$`, git also reports a line after the last, which the file does not have.
        ("^$", "-v . HEAD"),
        ("type::Of", "type::Of HEAD"),
        ("beta gamma", "--all-match -e beta -e gamma HEAD"),
        (r"beta file:\.rs$", "beta HEAD -- *.rs"),
        ("beta -file:^src/", "beta HEAD -- :!src/"),
    ] {
        let expected = git.lines(&format!("grep -I -n {flags}"));
        assert_eq!(
            as_grep_prints(alice.pages(&paged(&repo, query)).flatten()),
            expected,
            "{query}"
        );
        let files = git.lines(&format!("grep -I -l {flags}")).len();
        assert_eq!(
            alice.read(&repo, &field(query, "totalFiles totalCount totalMatches")).value()["codeSearch"],
            json!({ "totalFiles": files, "totalCount": files, "totalMatches": expected.len() }),
        );
    }

    let mut expected = git.lines("grep -l beta HEAD");
    let unwanted = git.lines("grep -l gamma HEAD");
    expected.retain(|file| !unwanted.contains(file));
    let names = column(&alice.all(&paged(&repo, "beta -gamma")), "name");
    assert_eq!(Vec::from_iter(names.iter().map(|name| format!("HEAD:{name}"))), expected);
}

#[test]
fn pages_stay_on_their_commit_and_a_new_search_sees_the_push() {
    let git = sources();
    let (_server, alice, repo) = host(&git, &[]);
    let expected = git.lines("grep -I -n -i alpha HEAD");
    let query = paged(&repo, "alpha");
    let mut pages = alice.pages(&query);
    let first = pages.next().unwrap();
    git.commit("0-first", "alpha\n");
    git.push(&alice.remote(&repo));
    assert_eq!(as_grep_prints(first.into_iter().chain(pages.flatten())), expected);
    assert_eq!(as_grep_prints(alice.pages(&query).flatten()), git.lines("grep -Ini alpha HEAD"));
}

#[test]
fn a_match_says_where_it_is() {
    let git = Git::init();
    git.write("Makefile", "");
    git.write("odd.unheard-of", "");
    git.commit("lib/x.h", "1\n2\n3\n4\né needle, needles\n6\nneedle");
    let (_server, alice, repo) = host(&git, &[]);
    let selection = "results { repo { name } name lang score rest: lines(skip: 1) { lineNo after }
        lines(count: 1) { line lineNo truncated startOffset endOffset before after score
            fragments { lineOffset fileOffset length symbol { name kind } } } }";
    let expected = json!([{
        "repo": { "name": "demo" }, "name": "lib/x.h", "lang": "C", "score": 2.0,
        "rest": [{ "lineNo": 7, "after": "" }],
        "lines": [{
            "line": "é needle, needles", "lineNo": 5, "truncated": false, "score": 2.0,
            "startOffset": 8, "endOffset": 26, "before": "2\n3\n4\n", "after": "6\nneedle\n",
            "fragments": [
                { "lineOffset": 3, "fileOffset": 11, "length": 6, "symbol": null },
                { "lineOffset": 11, "fileOffset": 19, "length": 7, "symbol": null },
            ],
        }],
    }]);
    let found = alice.read(&repo, &field("needle dles", selection)).value();
    assert_eq!(found["codeSearch"]["results"], expected);
    let found = alice.read(&repo, &field("file:.", "results { lang }")).value();
    assert_eq!(column(&found["codeSearch"], "lang"), ["Makefile", "C", ""]);
}

#[test]
fn bad_queries_are_explained_even_in_an_empty_repository() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let found = alice.read(&repo, &field("x", "totalFiles cursor results { name }")).value();
    assert_eq!(found["codeSearch"], json!({ "totalFiles": 0, "cursor": null, "results": [] }));
    for (query, cause) in [
        (" ", "something to look for"),
        ("-x", "something to look for"),
        ("x file:", "`file:` gives nothing"),
        ("\"x", "not closed"),
        ("main(", "`main(`: unclosed group"),
        ("x case:maybe", "case:yes"),
        ("x lang:c", "no `lang:` filter"),
        ("x or y", "`a|b`"),
        (r"a\nb", "not allowed"),
        ("(x{999}){999}", "size limit"),
        (&"x ".repeat(17), "16 terms"),
        (&"x".repeat(1025), "1024 bytes"),
    ] {
        let reply = alice.read(&repo, &field(query, "totalFiles"));
        assert_eq!(reply.refusal(), "INVALID query");
        assert_contains(&reply.message(), cause);
    }
    let reader = server.token("alice", "--scopes REPOSITORIES:RO");
    let reply = reader.read(&repo, &field("x", "totalFiles"));
    assert_eq!(reply.refusal(), "INSUFFICIENT_SCOPE OBJECTS:RO");
}

#[test]
fn huge_lines_are_cut_huge_files_counted_and_output_charged() {
    let git = Git::init();
    git.write("huge", "needle\n".repeat(1_200_000));
    git.write("many", format!("{}\n", "wide".repeat(500)).repeat(100));
    // The match lies across the end of the first piece that is searched.
    git.commit("minified", format!("{}needle{}", "é".repeat(16_383), "x".repeat(100_000)));
    let (_server, alice, repo) = host(&git, &[("max-output", "64KiB")]);

    let selection =
        "skippedFiles results { name lines { line truncated fragments { fileOffset } } }";
    let line = format!("{}needle{}", "é".repeat(128), "x".repeat(4096 - 262));
    let lines =
        json!([{ "line": line, "truncated": true, "fragments": [{ "fileOffset": 32_766 }] }]);
    assert_eq!(
        alice.read(&repo, &field("needle", selection)).value()["codeSearch"],
        json!({ "skippedFiles": 1, "results": [{ "name": "minified", "lines": lines }] }),
    );
    let at_a_cut = alice.read(&repo, &field("ne$", "totalFiles")).value();
    assert_eq!(at_a_cut["codeSearch"]["totalFiles"], 0);
    assert_contains(&alice.read(&repo, &field("wide", selection)).message(), "max-output");
}

#[test]
fn a_search_that_runs_out_of_time_gives_no_part_of_the_answer() {
    let git = Git::with_readme();
    git.commit("large", noise(4 << 20).iter().map(|byte| b'a' + byte % 26).collect::<Vec<_>>());
    let (mut server, alice, repo) = host(&git, &[]);
    server.restart_with(&[("max-request-time", "20ms")]);
    let reply = alice.read(&repo, &field("[a-m].{200}[a-m].{200}[^a-z]", "totalFiles"));
    assert_contains(&reply.message(), "max-request-time");
}
