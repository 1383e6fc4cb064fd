//! `createTag`, `createCommit(from:)`, updates without force, and `Commit.repository`.

use crate::support::*;

struct Site {
    server: Server,
    alice: Caller,
    repo: Repo,
    git: Git,
}

impl Site {
    /// `trunk` and `side` have each added a commit to `old`. The annotated tag `v0` is at `old`.
    fn new() -> Self {
        let (server, git) = (Server::start(), Git::with_readme());
        git.run("branch old");
        git.run("tag -m zero v0");
        git.run("switch --create side");
        git.commit("side", "");
        git.run("switch trunk");
        git.commit("file", "");
        let alice = server.user("alice");
        let repo = alice.create("demo", "PRIVATE");
        git.push(&alice.remote(&repo));
        Self { server, alice, repo, git }
    }

    fn tag(&self, name: &str, target: &str, more: &str) -> Reply {
        let arguments = format!("repoId: $id, name: {}, target: {target:?}, {more}", json!(name));
        self.alice.change(&self.repo, &format!("createTag({arguments}) {{ name target }}"))
    }

    /// git, run in the server's own copy.
    fn hosted(&self, words: &str) -> String {
        self.git.command(words).current_dir(self.server.directory(&self.repo)).ok()
    }
}

#[test]
fn a_tag_is_the_object_that_git_tag_makes() {
    let (site, message) = (Site::new(), "\n# Grüße \r\n\n\n- one");
    for (n, target) in ["trunk", "trunk~", "v0", "trunk^{tree}", "trunk:file"].iter().enumerate() {
        let (light, name) = (format!("light/{n}"), format!("v1.{n}"));
        let expected =
            json!({ "name": format!("refs/tags/{light}"), "target": site.git.id(target) });
        assert_eq!(site.tag(&light, target, "").value(), expected);

        let made = site.tag(&name, target, &format!("message: {}", json!(message))).value();
        let field = |field| site.hosted(&format!("tag --list --format=%({field}) {name}"));
        assert!(!field("taggeremail").contains("example.com"));
        site.git
            .command("tag --cleanup=whitespace")
            .args(["--message", message, name.as_str(), target])
            .env("GIT_COMMITTER_NAME", "alice")
            .env("GIT_COMMITTER_EMAIL", field("taggeremail:trim"))
            .env("GIT_COMMITTER_DATE", field("taggerdate:raw"))
            .ok();
        assert_eq!(made["target"], site.git.id(&name));
    }
    assert_eq!(site.hosted("fsck --strict --unreachable"), "");
}

#[test]
fn a_tag_is_refused_where_git_tag_refuses_it() {
    let site = Site::new();
    for name in
        ["é", "@", "a/b", "a", "v0/x", "", "-x", "a b", "a..b", "x.lock", "x/", "x\ny", "@{"]
    {
        let reply = site.tag(name, "old", "");
        if site.git.command("tag --").args([name, "old"]).succeeds() {
            reply.value();
        } else {
            assert_eq!(reply.refusal(), "INVALID name", "{name:?}");
        }
    }
    for (name, target, more, refusal) in [
        ("v0", "trunk", "", "CONFLICT NAME_TAKEN"),
        ("v0", "v0", r#"message: "m""#, "CONFLICT NAME_TAKEN"),
        ("HEAD", "trunk", "", "INVALID name"),
        ("v1", "missing", "", "INVALID target"),
        ("v1", "trunk", r#"message: " ""#, "INVALID message"),
        ("v1", "trunk", r#"message: "\u0000""#, "INVALID message"),
    ] {
        assert_eq!(site.tag(name, target, more).refusal(), refusal, "{name} {target} {more}");
    }
    assert_eq!(site.hosted("show-ref --tags"), site.git.run("show-ref --tags"));
}

#[test]
fn from_starts_a_missing_branch_and_leaves_one_that_exists() {
    let site = Site::new();
    let commit = |branch: &str, more: &str| {
        let change = r#"message: "m", changes: { path: "new", text: "" }"#;
        let field = format!("createCommit(repoId: $id, branch: {branch:?}, {change}, {more})");
        site.alice.change(&site.repo, &format!("{field} {{ id parents {{ id }} }}"))
    };
    let first = commit("draft", r#"from: "v0""#).value();
    assert_eq!(column(&first["parents"], "id"), [site.git.id("old")]);
    assert_eq!(site.hosted("ls-tree --name-only draft"), "README.md\nnew");
    assert_eq!(commit("draft", r#"from: "trunk""#).value()["parents"][0]["id"], first["id"]);

    let only_new = format!(r#"from: "trunk", expectedHead: "{}""#, "0".repeat(40));
    assert_eq!(commit("draft", &only_new).refusal(), "CONFLICT REF_CHANGED");
    for from in ["missing", "trunk:file"] {
        assert_eq!(commit("other", &format!("from: {from:?}")).refusal(), "INVALID from");
    }
    assert_eq!(commit("other", &only_new).value()["parents"][0]["id"], site.git.id("trunk"));
}

#[test]
fn without_force_a_ref_moves_only_where_git_push_moves_it() {
    let site = Site::new();
    let (git, remote) = (&site.git, site.alice.remote(&site.repo));
    let update = |name: &str, members: &str| {
        let updates = format!("{{ name: {name:?}, force: false, {members} }}");
        site.alice
            .change(&site.repo, &format!("updateRefs(repoId: $id, updates: {updates}) {{ name }}"))
    };
    let moves = [
        ("heads", "old", "trunk"),
        ("heads", "trunk", "trunk"),
        ("heads", "trunk", "old"),
        ("heads", "trunk", "side"),
        ("tags", "old", "trunk"),
        ("notes", "old", "trunk"),
        ("notes", "trunk:README.md", "trunk:file"),
        ("notes", "old", "trunk^{tree}"),
    ];
    for (n, (folder, old, new)) in moves.into_iter().enumerate() {
        let [name, twin] = ["api", "git"].map(|by| format!("refs/{folder}/{by}-{n}"));
        let (old, new) = (git.id(old), git.id(new));
        update(&name, &format!("target: {old:?}")).value();
        git.run(&format!("push {remote} {old}:{twin}"));
        let reply = update(&name, &format!("expected: {old:?}, target: {new:?}"));
        if !git.command(&format!("push {remote} {new}:{twin}")).succeeds() {
            assert_eq!(reply.refusal(), "CONFLICT DIVERGED", "{name}");
            assert_contains(&reply.message(), &name);
        }
        assert_eq!(git.remote_id(&remote, &name), git.remote_id(&remote, &twin), "{name}");
    }
    let deletion = update("refs/heads/side", &format!("expected: {:?}", git.id("side")));
    assert_eq!(deletion.refusal(), "CONFLICT DIVERGED");
    for stale in [git.id("old"), "1".repeat(40)] {
        let reply = update("refs/heads/side", &format!(r#"expected: {stale:?}, target: "trunk""#));
        assert_eq!(reply.refusal(), "CONFLICT REF_CHANGED");
    }
}

#[test]
fn a_commit_names_the_repository_that_it_was_read_from() {
    let site = Site::new();
    let fork = format!(r#"forkRepository(repoId: $id, name: "fork") {{ {} }}"#, Repo::FIELDS);
    let fork = Repo::of(&site.alice.change(&site.repo, &fork).value());
    let base = site.alice.read(&fork, "upstream { mergeBase { nodeId repository { name } } }");
    let base = base.value()["upstream"]["mergeBase"].take();
    assert_eq!(base["repository"]["name"], "fork");
    let node =
        format!("node(nodeId: {}) {{ ... on Commit {{ repository {{ name }} }} }}", base["nodeId"]);
    assert_eq!(site.alice.query(&node).value()["repository"]["name"], "fork");
    assert_eq!(site.server.user("bob").query(&node).value(), Value::Null);

    let token = site.alice.mutate(r#"createToken(scopes: ["OBJECTS:RW"]) { secret }"#).value();
    let tag =
        r#"createTag(repoId: $id, name: "v1", target: "trunk") { commit { repository { name } } }"#;
    let reply = site.alice.with_token(&text(&token["secret"])).change(&site.repo, tag);
    assert_eq!(reply.refusal(), "INSUFFICIENT_SCOPE REPOSITORIES:RO");
    assert_eq!(reply.error()["path"], json!(["createTag", "commit", "repository"]));
    assert_eq!(site.hosted("rev-parse v1"), site.git.id("trunk"), "the change came first");
}
