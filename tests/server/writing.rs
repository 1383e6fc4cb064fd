//! `createCommit` and `updateRefs`.

use std::thread;

use crate::support::*;

struct Site {
    server: Server,
    alice: Caller,
    repo: Repo,
}

impl Site {
    fn new() -> Self {
        // Fifty commits in a row can take longer than the default on a busy machine.
        let server = Server::start_with(&[("max-request-time", "5m")]);
        let alice = server.user("alice");
        Self { repo: alice.create("demo", "PRIVATE"), server, alice }
    }

    /// `more` holds further arguments.
    fn commit(&self, changes: &str, more: &str) -> Reply {
        let arguments = format!(r#"repoId: $id, branch: "trunk", message: "Edit", {more}"#);
        let field = format!("createCommit({arguments} changes: [{changes}]) {{ id }}");
        self.alice.change(&self.repo, &field)
    }

    fn move_refs(&self, updates: &str) -> Reply {
        let field = format!("updateRefs(repoId: $id, updates: [{updates}]) {{ name target }}");
        self.alice.change(&self.repo, &field)
    }

    /// git, run in the server's own copy.
    fn git(&self, words: &str) -> String {
        Git::nowhere().command(words).current_dir(self.server.directory(&self.repo)).ok()
    }

    fn files(&self) -> String {
        self.git("ls-tree -r --format=%(objectmode):%(path) trunk").replace('\n', " ")
    }
}

#[test]
fn a_commit_writes_moves_and_deletes_many_files() {
    let site = Site::new();
    let first = r#"{ path: "a", text: "A" }, { path: "b", text: "B" }, { path: "old/x", text: "X" },
        { path: "bin/run", base64: "AP8K\nAP8K", executable: true }, { path: "gone/y", text: "" }"#;
    let root = text(&site.commit(first, "").value()["id"]);
    assert_eq!(site.git("log --format=%H:%an:%s trunk"), format!("{root}:alice:Edit"));
    assert!(!site.git("log --format=%ae trunk").contains("example.com"));
    assert_eq!(
        site.alice.get("/alice/demo/raw/trunk/bin/run").bytes().unwrap()[..],
        [0, 255, 10, 0, 255, 10]
    );

    let second = r#"{ path: "a", moveFrom: "b" }, { path: "b", moveFrom: "a" },
        { path: "new", moveFrom: "old" }, { path: "bin/run", text: "echo" },
        { path: "gone", delete: true }, { path: "gone", text: "now a file" }"#;
    let author =
        r#"author: { name: "Ann", email: "ann@example.org", time: "2020-01-02T03:04:05+05:30" }"#;
    site.commit(second, &format!("{author} expectedHead: {root:?}")).value();
    assert_eq!(site.files(), "100644:a 100644:b 100755:bin/run 100644:gone 100644:new/x");
    assert_eq!(site.git("show trunk:a trunk:b"), "BA");
    assert_eq!(
        site.git("log -1 --format=%P:%ae:%aI trunk"),
        format!("{root}:ann@example.org:2020-01-02T03:04:05+05:30")
    );
    site.git("fsck --strict");
}

#[test]
fn what_fsck_would_refuse_or_what_would_lose_a_file_is_refused() {
    let site = Site::new();
    let tip = text(
        &site.commit(r#"{ path: "file", text: "1" }, { path: "dir/x", text: "2" }"#, "").value()["id"],
    );
    for (changes, more, says) in [
        (r#"{ path: ".git/config", text: "" }"#, "", "not a valid path"),
        (r#"{ path: "a/GIT~1/b", text: "" }"#, "", "not a valid path"),
        (r#"{ path: "../up", text: "" }"#, "", "not a valid path"),
        (r#"{ path: "/root", text: "" }"#, "", "not a valid path"),
        (r#"{ path: "dir", text: "" }"#, "", "is a folder"),
        (r#"{ path: "file/x", text: "" }"#, "", "not a folder"),
        (r#"{ path: "n", text: "" }, { path: "n/x", text: "" }"#, "", "not a folder"),
        (r#"{ path: "n", text: "" }, { path: "n", text: "" }"#, "", "twice"),
        (r#"{ path: "file", moveFrom: "dir/x" }"#, "", "exists"),
        (r#"{ path: "n", moveFrom: "nope" }"#, "", "does not exist"),
        (r#"{ path: "nope", delete: true }"#, "", "does not exist"),
        (r#"{ path: "n", text: "", delete: true }"#, "", "exactly one"),
        (r#"{ path: "n", base64: "*" }"#, "", "not base64"),
        (
            r#"{ path: ".gitmodules", text: "[submodule \"a\"]\npath = a\nurl = -x" }"#,
            "",
            "gitmodulesUrl",
        ),
        (r#"{ path: "n", text: "" }"#, r#"author: { name: "a>", email: "a@b" }"#, "author"),
        (
            r#"{ path: "n", text: "" }"#,
            r#"author: { name: "a", email: "a@b", time: "1969-01-01T00:00:00Z" }"#,
            "1970",
        ),
        (r#"{ path: "n", text: "" }"#, r#"expectedHead: "abc""#, "40 hexadecimal"),
        ("", "", "1 to"),
    ] {
        let error = site.commit(changes, more).error().clone();
        assert_eq!(error["extensions"]["code"], "INVALID", "{changes} {more}");
        assert_contains(&text(&error["message"]), says);
    }
    let typo = r#"createCommit(repoId: $id, branch: "trnuk", message: "m", changes: [{ path: "n", text: "" }]) { id }"#;
    assert_eq!(site.alice.change(&site.repo, typo).error()["extensions"]["field"], "branch");
    assert_eq!(site.git("for-each-ref --format=%(objectname)"), tip);
    assert_eq!(site.git("fsck --strict --unreachable"), "");
}

#[test]
fn of_concurrent_commits_one_wins_an_expected_head_and_all_land_without() {
    let site = Site::new();
    let root = site.commit(r#"{ path: "root", text: "" }"#, "").value()["id"].clone();
    let race = |folder: &str, more: &str| {
        let commit = |n| site.commit(&format!(r#"{{ path: "{folder}/{n}", text: "" }}"#), more);
        thread::scope(|scope| {
            let racers: Vec<_> = (0..50).map(|n| scope.spawn(move || commit(n))).collect();
            racers.into_iter().map(|racer| racer.join().unwrap()).collect::<Vec<_>>()
        })
    };
    let guarded = race("guarded", &format!("expectedHead: {root}"));
    let lost =
        guarded.iter().filter(|reply| reply.body["errors"][0]["extensions"]["code"] == "CONFLICT");
    assert_eq!((lost.count(), site.files().matches("guarded/").count()), (49, 1));

    let acknowledged: Vec<_> =
        race("free", "").into_iter().map(|reply| text(&reply.value()["id"])).collect();
    let history = site.git("rev-list trunk");
    assert!(acknowledged.iter().all(|id| history.contains(id)));
    assert_eq!(site.files().matches("free/").count(), 50);
    site.git("fsck --strict");
}

#[test]
fn refs_move_all_or_none() {
    let site = Site::new();
    let [old, new] = ["1", "2"].map(|it| {
        site.commit(&format!(r#"{{ path: "a", text: {it:?} }}"#), "").value()["id"].clone()
    });
    let made = site.move_refs(&format!(r#"{{ name: "refs/heads/a/b", target: {old} }}, {{ name: "refs/tags/v1", target: "trunk" }}"#));
    assert_eq!(
        made.value(),
        json!([{ "name": "refs/heads/a/b", "target": old }, { "name": "refs/tags/v1", "target": new }])
    );
    let before = site.git("for-each-ref");
    let missing = format!("{:?}", "1".repeat(40));
    for (name, rest, code) in [
        ("refs/tags/v1", format!("target: {new}"), "CONFLICT"),
        ("refs/tags/v1", format!("expected: {old}"), "CONFLICT"),
        ("refs/tags/v1", String::new(), "CONFLICT"),
        ("refs/heads/a", format!("target: {new}"), "INVALID"),
        ("refs/heads/x", r#"target: "trunk:a""#.to_owned(), "INVALID"),
        ("refs/heads/x", format!("target: {missing}"), "INVALID"),
        ("refs/heads/fine", format!("target: {old}"), "INVALID"),
        ("refs/heads/a..b", format!("target: {new}"), "INVALID"),
        ("refs/heads/HEAD", format!("target: {new}"), "INVALID"),
        ("refs/stash", format!("target: {new}"), "INVALID"),
        ("HEAD", format!("target: {new}"), "INVALID"),
    ] {
        let reply = site.move_refs(&format!(
            r#"{{ name: "refs/heads/fine", target: {new} }}, {{ name: {name:?}, {rest} }}"#
        ));
        assert_eq!(reply.error()["extensions"]["code"], code, "{name} {rest}");
        assert_eq!(site.git("for-each-ref"), before);
    }
    let updates = format!(
        r#"{{ name: "refs/heads/a/b", expected: {old}, target: {new} }}, {{ name: "refs/tags/v1", expected: {new} }}"#
    );
    assert_eq!(
        site.move_refs(&updates).value(),
        json!([{ "name": "refs/heads/a/b", "target": new }, null])
    );
    assert_eq!(site.git("tag"), "");
}

#[test]
fn writing_passes_the_hooks_and_rules_of_a_push() {
    let mut site = Site::new();
    site.server.restart_with(&[("allow-private-targets", "true")]);
    let gate = Receiver::start();
    let selection = "... on GitEvent { updates { name new { ... on Commit { summary } } } }";
    site.alice.git_hook(&site.repo, &gate, "events: GIT_PRE_RECEIVE, sync: true", selection);
    let (file, tag) =
        (r#"{ path: "a", text: "" }"#, r#"{ name: "refs/tags/v1", target: "trunk" }"#);
    site.commit(file, "").value();
    let updates = json!([{ "name": "refs/heads/trunk", "new": { "summary": "Edit" } }]);
    assert_eq!(gate.take().payload()["updates"], updates);

    let refused_for = |reason: &str| {
        let [tagged, patched] = [
            r#"createTag(repoId: $id, name: "v1", target: "trunk", message: "m") { name }"#,
            r#"applyPatch(repoId: $id, branch: "trunk", message: "m", patch: "--- /dev/null\n+++ b/b\n@@ -0,0 +1 @@\n+b") { changed }"#,
        ]
        .map(|field| site.alice.change(&site.repo, field));
        for reply in [site.commit(file, ""), site.move_refs(tag), tagged, patched] {
            assert_contains(&text(&reply.error()["message"]), reason);
        }
        assert_eq!(
            (site.git("rev-list --count --all"), site.git("tag")),
            ("1".into(), String::new())
        );
    };
    gate.reply("403 Forbidden", "Not today.");
    refused_for("Not today.");
    site.alice.update(&site.repo, "archived: true").value();
    refused_for("archived");
}
