//! Every read works on a repository full of odd things.

use chrono::DateTime;

use crate::support::*;

fn hosted() -> (Server, Caller, Repo, Git) {
    let server = Server::start();
    let git = Git::with_oddities();
    let alice = server.user("alice");
    server.cli("import").arg(git.path()).arg("alice/odd").ok();
    let repo = alice.find("alice/odd").unwrap();
    (server, alice, repo, git)
}

#[test]
fn it_is_pushed_and_cloned_back() {
    let server = Server::start();
    let remote = server.user("alice").remote_at("alice/odd.git");
    let git = Git::with_oddities();
    git.push(&remote);
    let clone = Git::clone_of(&format!("--mirror {remote}"));
    assert_eq!(clone.run("rev-list --objects --all"), git.run("rev-list --objects --all"));
}

#[test]
fn every_ref_is_listed_with_its_true_type_and_commit() {
    let (_server, alice, repo, git) = hosted();
    let refs = alice.all(&repo.select(
        "references(cursor: $cursor, count: 5) { cursor results { name target commit { id message }
            follow { type ... on Tag { name message tagger { name time } target { id } } } } }",
    ));
    assert_eq!(column(&refs, "name"), git.lines("for-each-ref --format=%(refname)"));
    assert_eq!(column(&refs, "target"), git.lines("for-each-ref --format=%(objectname)"));
    let types = git.run("for-each-ref --format=%(objecttype)").to_uppercase();
    assert_eq!(column(&refs, "follow/type").join("\n"), types);

    let tag = |name: &str| {
        let name = format!("refs/tags/{name}");
        refs.as_array().unwrap().iter().find(|found| found["name"] == name).unwrap()
    };
    assert_eq!(tag("of-tag")["follow"]["target"]["id"], git.id("annotated"));
    assert_eq!(tag("of-tag")["commit"]["id"], git.id("of-tag^{commit}"));
    assert_eq!(tag("of-blob")["commit"], Value::Null);
    assert_eq!(tag("of-tree")["commit"], Value::Null);
    assert_eq!(tag("no-tagger")["follow"]["tagger"], Value::Null);
    assert_eq!(tag("no-time")["follow"]["message"], "About no-time\n");
}

#[test]
fn every_commit_is_read_in_full() {
    let (_server, alice, repo, git) = hosted();
    let log = alice.all(&repo.select(
        "log(cursor: $cursor, count: 2) { cursor results { id summary message diff parents { id }
            trailers { name } signature { payload } author { name email time } committer { time } } }",
    ));
    assert_eq!(column(&log, "id"), git.lines("rev-list trunk"));
    // git passes on the one byte that is in no declared encoding.
    let summaries = git.run("log --format=%s trunk").replace('\u{fffd}', "ÿ");
    assert_eq!(column(&log, "summary").join("\n"), summaries);
    assert_eq!(column(&log, "author/email"), git.lines("log --format=%ae trunk"));
    for time in column(&log, "author/time") {
        assert_eq!(
            DateTime::parse_from_rfc3339(&time).unwrap().timestamp(),
            1_700_000_000,
            "{time}"
        );
    }
    let root = git.run("show --format= --full-index feature/1") + "\n";
    assert_eq!(column(&log, "diff").last(), Some(&root));
}

#[test]
fn every_entry_is_listed_and_every_file_downloads() {
    let (_server, alice, repo, git) = hosted();
    for branch in ["trunk", "odd-modes"] {
        let entries = alice.all(&repo.select(&format!(
            "tree(revspec: {branch:?}) {{ entries(cursor: $cursor, count: 1, recursive: true) {{
                cursor results {{ id path mode rawUrl object {{ ... on Blob {{ content }} }} }} }} }}"
        )));
        let listing = git.run(&format!("ls-tree -r -t -z {branch}"));
        let (entries, lines) = (entries.as_array().unwrap(), listing.split_terminator('\0'));
        assert_eq!(entries.len(), lines.clone().count());
        for (entry, line) in entries.iter().zip(lines) {
            let (id, mode) = (text(&entry["id"]), entry["mode"].as_u64().unwrap());
            let kind = line.split(' ').nth(1).unwrap();
            assert_eq!(format!("{mode:06o} {kind} {id}\t{}", text(&entry["path"])), line);
            if kind == "blob" {
                let content = git.command("cat-file blob").arg(id).bytes();
                for url in [&entry["rawUrl"], &entry["object"]["content"]] {
                    assert_eq!(alice.get(&text(url)).bytes().unwrap(), content, "{url}");
                }
            }
        }
    }
}

#[test]
fn submodules_and_links_are_what_they_are() {
    let (_server, alice, repo, _) = hosted();
    let entry = |path: &str| {
        let selection =
            format!("path(path: {path:?}) {{ kind object {{ ... on Submodule {{ url }} }} }}");
        alice.read(&repo, &selection).value()["path"].take()
    };
    let submodule = |url: Value| json!({ "kind": "SUBMODULE", "object": { "url": url } });
    assert_eq!(entry("themes/x"), submodule("https://example.com/x.git".into()));
    assert_eq!(entry("nested-clone"), submodule(Value::Null));
    assert_eq!(entry("themes/x/inside"), Value::Null);
    assert_eq!(entry("README.md")["kind"], "SYMLINK");
    assert_eq!(entry("run.sh")["kind"], "EXECUTABLE");
    assert_eq!(alice.get("/alice/odd/raw/trunk/themes/x").status(), 404);

    let readme = alice.read(&repo, "readmeFile { blob { ... on TextBlob { text } } }").value();
    assert_eq!(readme["readmeFile"]["blob"]["text"], "# Linked\n");
}

#[test]
fn ambiguous_and_slashed_names_resolve_as_in_git() {
    let (_server, alice, repo, git) = hosted();
    for revspec in ["v1", "heads/v1", "refs/tags/v1", "of-tag", "no-tagger", "no-time"] {
        let selection = format!("it: revparse_single(revspec: {revspec:?}) {{ id }}");
        let expected = git.id(&format!("{revspec}^{{commit}}"));
        assert_eq!(alice.read(&repo, &selection).value()["it"]["id"], expected, "{revspec}");
    }
    for name in ["feature/1", "feature%2F1", "refs/heads/a/b", "of-tag", "HEAD", &git.id("trunk")] {
        let response = alice.get(&format!("/alice/odd/raw/{name}/sub/README.md"));
        assert_eq!(response.text().unwrap(), "# Linked\n", "{name}");
    }
}
