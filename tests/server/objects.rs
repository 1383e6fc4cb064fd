//! Blobs, diffs, trailers, READMEs and raw files.

use data_encoding::BASE64;

use crate::support::*;

fn hosted(git: &Git, settings: &[(&str, &str)]) -> (Server, Caller, Repo) {
    let server = Server::start_with(settings);
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    git.push(&alice.remote(&repo));
    (server, alice, repo)
}

fn blob(caller: &Caller, repo: &Repo, path: &str) -> Value {
    let selection = format!(
        "path(path: {path:?}) {{ object {{ ... on Blob {{ size content }}
            ... on TextBlob {{ text truncated }} ... on BinaryBlob {{ base64 truncated }} }} }}"
    );
    caller.read(repo, &selection).value()["path"]["object"].take()
}

fn head(caller: &Caller, repo: &Repo, selection: &str) -> Value {
    let selection = format!(r#"head: revparse_single(revspec: "HEAD") {{ {selection} }}"#);
    caller.read(repo, &selection).value()["head"].take()
}

#[test]
fn an_empty_repository_gives_empty_lists_and_nulls() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let selection = r#"empty defaultBranch HEAD { name } tree { id } readmeFile { path }
        path(path: "a") { id } revparse_single(revspec: "HEAD") { id }
        log { totalCount cursor results { id } } references { totalCount cursor results { name } }"#;
    let nothing = json!({ "totalCount": 0, "cursor": null, "results": [] });
    assert_eq!(
        alice.read(&repo, selection).value(),
        json!({
            "empty": true, "defaultBranch": "trunk", "HEAD": null, "tree": null, "readmeFile": null,
            "path": null, "revparse_single": null, "log": nothing, "references": nothing,
        })
    );
    assert_eq!(alice.get("/alice/demo/raw/trunk/a").status(), 404);
    assert_eq!(Git::clone_of(&alice.remote(&repo)).run("branch --show-current"), "trunk");
}

#[test]
fn large_blobs_are_cut_inline_and_whole_by_url() {
    let git = Git::init();
    let euros = "\u{20ac}".repeat(1000);
    git.write("small", "hello\n");
    git.write("euros", &euros);
    git.commit("noise", noise(3 << 20));
    let (server, alice, repo) = hosted(&git, &[("max-inline-blob", "1024")]);

    let small = blob(&alice, &repo, "small");
    assert_eq!((&small["text"], &small["truncated"]), (&json!("hello\n"), &json!(false)));
    let cut = blob(&alice, &repo, "euros");
    assert_eq!((&cut["size"], &cut["truncated"]), (&json!(3000), &json!(true)));
    assert_eq!(cut["text"], euros[..1023], "the cut falls between characters");
    let binary = blob(&alice, &repo, "noise");
    assert_eq!((&binary["size"], &binary["truncated"]), (&json!(3 << 20), &json!(true)));
    assert_eq!(binary["base64"], BASE64.encode(&noise(3 << 20)[..1024]));

    for url in [&text(&binary["content"]), "/alice/demo/raw/trunk/noise"] {
        let download = alice.get(url);
        assert_eq!(download.content_length(), Some(3 << 20));
        assert!(download.bytes().unwrap() == noise(3 << 20));
        assert_eq!(server.anonymous().get(url).status(), 404);
    }
}

#[test]
fn a_raw_file_cannot_run_as_a_page() {
    let git = Git::init();
    git.commit("docs/page.html", "<script>alert(1)</script>");
    let (_server, alice, _) = hosted(&git, &[]);
    let response = alice.get("/alice/demo/raw/trunk/docs/page.html");
    assert_eq!(response.headers()["x-content-type-options"], "nosniff");
    assert_contains(response.headers()["content-type"].to_str().unwrap(), "text/plain");
    for missing in ["trunk/docs", "trunk/absent", "absent/docs/page.html", "trunk"] {
        assert_eq!(alice.get(&format!("/alice/demo/raw/{missing}")).status(), 404, "{missing}");
    }
}

#[test]
fn objects_come_in_the_order_asked_and_from_this_repository_alone() {
    let git = Git::with_readme();
    git.run("tag --message=Release v1");
    let (_server, alice, repo) = hosted(&git, &[]);
    let ids = ["HEAD:README.md", "v1", "HEAD", "HEAD^{tree}"].map(|revspec| git.id(revspec));
    let selection = format!("objects(ids: {ids:?}) {{ id type }}");
    let found = alice.read(&repo, &selection).value()["objects"].take();
    assert_eq!(column(&found, "id"), ids);
    assert_eq!(column(&found, "type"), ["BLOB", "TAG", "COMMIT", "TREE"]);

    let other = alice.create("other", "PUBLIC");
    assert_eq!(alice.read(&other, &selection).value()["objects"], json!([null, null, null, null]));
    assert_eq!(alice.get(&format!("/query/blob/{}/{}", other.id, ids[0])).status(), 404);
    let one = format!("object(id: {:?}) {{ type }}", ids[1]);
    assert_eq!(alice.read(&repo, &one).value()["object"]["type"], "TAG");
}

#[test]
fn paths_reach_entries_and_trees() {
    let git = Git::init();
    git.commit("a/b/c.txt", "old");
    git.commit("a/b/c.txt", "new");
    let (_server, alice, repo) = hosted(&git, &[]);
    let selection = r#"old: path(revspec: "HEAD~1", path: "a/b/c.txt") { id name path mode kind }
        tree(path: "a") { id entry(path: "b/c.txt") { id path } }
        absent: path(path: "a/x") { id } throughFile: path(path: "a/b/c.txt/d") { id }
        file: tree(path: "a/b/c.txt") { id } unknown: tree(revspec: "nope") { id }"#;
    assert_eq!(
        alice.read(&repo, selection).value(),
        json!({
            "old": {
                "id": git.id("HEAD~1:a/b/c.txt"), "name": "c.txt", "path": "a/b/c.txt",
                "mode": 0o100_644, "kind": "FILE",
            },
            "tree": {
                "id": git.id("HEAD:a"),
                "entry": { "id": git.id("HEAD:a/b/c.txt"), "path": "a/b/c.txt" },
            },
            "absent": null, "throughFile": null, "file": null, "unknown": null,
        })
    );
}

#[test]
fn a_diff_of_every_kind_of_change_is_gits() {
    let git = Git::init();
    let lines = |range: std::ops::Range<u32>| String::from_iter(range.map(|n| format!("{n}\n")));
    for (path, content) in [("edited", 0..30), ("moved", 100..130), ("gone", 200..203)] {
        git.write(path, lines(content));
    }
    git.write("script", "true\n");
    git.commit("binary", b"\0one");
    git.run("mv moved renamed");
    git.run("rm gone");
    git.write("edited", lines(1..20) + "changed\n" + &lines(21..30) + "no newline");
    git.write("with space", "new\n");
    git.write("empty", "");
    git.program("chmod").args(["+x", "script"]).ok();
    git.commit("binary", b"\0two");

    let (mut server, alice, repo) = hosted(&git, &[]);
    let expected = git.run("show --format= --full-index") + "\n";
    let diff = || head(&alice, &repo, "diff diffTruncated");
    assert_eq!(diff(), json!({ "diff": expected, "diffTruncated": false }));

    server.restart_with(&[("max-inline-patch", "300")]);
    let cut = diff();
    assert_eq!(cut["diffTruncated"], true);
    assert!(text(&cut["diff"]).len() <= 300 && expected.starts_with(&text(&cut["diff"])), "{cut}");
}

#[test]
fn trailers_are_gits() {
    let git = Git::init();
    for message in [
        "fix: a subject is no trailer",
        "Subject\n\nBody: not the last paragraph\n\nJust prose.",
        "Subject\n\nBody.\n\nSigned-off-by: Alice <alice@example.com>\nLink: https://example.com/1",
    ] {
        git.commit_all(message);
    }
    let (_server, alice, repo) = hosted(&git, &[]);
    let log = alice.read(&repo, "log { results { id trailers { name value } } }").value();
    for commit in log["log"]["results"].as_array().unwrap() {
        let (names, values) =
            (column(&commit["trailers"], "name"), column(&commit["trailers"], "value"));
        let found = names.iter().zip(values).map(|(name, value)| format!("{name}: {value}"));
        let expected = git.lines(&format!("log -1 --format=%(trailers) {}", text(&commit["id"])));
        assert_eq!(Vec::from_iter(found), expected);
    }
}

#[test]
fn a_signature_comes_with_the_bytes_it_signs() {
    let git = Git::with_readme();
    let (_server, alice, repo) = hosted(&git, &[]);
    assert_eq!(head(&alice, &repo, "signature { payload }")["signature"], Value::Null);

    git.commit("signed", "yes");
    let payload = git.run("cat-file commit HEAD") + "\n";
    let signature = "-----BEGIN PGP SIGNATURE-----\n\nabcd\n-----END PGP SIGNATURE-----";
    let header = format!("\ngpgsig {}\n\n", signature.replace('\n', "\n "));
    let signed = git.store("commit", payload.replacen("\n\n", &header, 1).as_bytes());
    git.run(&format!("push {} {signed}:trunk", alice.remote(&repo)));
    let found = head(&alice, &repo, "signature { signature payload }")["signature"].take();
    assert_eq!(text(&found["signature"]).trim_end(), signature);
    assert_eq!(found["payload"], payload);
}

#[test]
fn the_best_readme_is_chosen() {
    let git = Git::init();
    git.commit("README.d/folder", "");
    let ranked = ["README.rst", "README-zh.md", "README.md"];
    for name in ranked {
        git.commit(name, name);
    }
    let (_server, alice, repo) = hosted(&git, &[]);
    let readme = |back: usize| {
        let selection = format!(r#"readmeFile(revspec: "HEAD~{back}") {{ path }}"#);
        alice.read(&repo, &selection).value()["readmeFile"]["path"].take()
    };
    assert_eq!(
        [3, 2, 1, 0].map(readme),
        [Value::Null, ranked[0].into(), ranked[1].into(), ranked[2].into()]
    );
}

#[test]
fn a_readme_is_sanitized_and_its_links_resolved() {
    let git = Git::init();
    git.write("img/logo.png", "logo");
    git.commit(
        "README.md",
        "# Title\n\n![logo](img/logo.png) [x](javascript:alert(1))\n\n<script>alert(1)</script>\n",
    );
    let (_server, alice, repo) = hosted(&git, &[]);
    let found = alice.read(&repo, "readme readmeFile { html }").value();
    assert_eq!(found["readme"], Value::Null);
    let html = text(&found["readmeFile"]["html"]);
    assert_contains(&html, "Title</h1>");
    assert!(!html.contains("<script") && !html.contains("javascript:"), "{html}");
    let image = html.split("src=\"").nth(1).and_then(|rest| rest.split('"').next()).unwrap();
    assert_eq!(alice.get(image).text().unwrap(), "logo");
}
