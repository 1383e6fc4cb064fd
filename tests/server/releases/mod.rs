//! Releases: their tags, notes, assets, drafts and events.

mod assets;
mod drafts;

use crate::support::*;

const FIELDS: &str = "id nodeId tag name notes draft prerelease published commit { id }";

/// A public repository of alice's with one commit, which bob may only read.
struct Scene {
    server: Server,
    alice: Caller,
    bob: Caller,
    repo: Repo,
    git: Git,
}

impl Scene {
    fn new() -> Self {
        let server = Server::start_with(&[("allow-private-targets", "true")]);
        let (alice, bob, git) = (server.user("alice"), server.user("bob"), Git::with_readme());
        let repo = alice.create("demo", "PUBLIC");
        alice.grant(&repo, "bob", "TRIAGE").value();
        git.push(&alice.remote(&repo));
        Self { server, alice, bob, repo, git }
    }

    fn create(&self, arguments: &str) -> Reply {
        let field = format!("createRelease(repoId: $id, {arguments}) {{ {FIELDS} }}");
        self.alice.change(&self.repo, &field)
    }

    fn read(&self, caller: &Caller, tag: &str, selection: &str) -> Value {
        let field = format!("release(tag: {tag:?}) {{ {selection} }}");
        caller.read(&self.repo, &field).value()["release"].take()
    }

    fn tag(&self, name: &str) -> Option<String> {
        self.git.remote_id(&self.alice.remote(&self.repo), &format!("refs/tags/{name}"))
    }

    fn push(&self, refspecs: &str) {
        self.git.run(&format!("push --force {} {refspecs}", self.alice.remote(&self.repo)));
    }
}

fn update(caller: &Caller, release: &Value, input: &str) -> Reply {
    let id = &release["id"];
    caller.mutate(&format!("updateRelease(id: {id}, input: {{ {input} }}) {{ {FIELDS} }}"))
}

fn delete(caller: &Caller, release: &Value) -> Reply {
    caller.mutate(&format!("deleteRelease(id: {}) {{ tag }}", release["id"]))
}

#[test]
fn publishing_makes_a_missing_tag_and_the_release_follows_it() {
    let scene @ Scene { alice, bob, git, .. } = &Scene::new();
    let (first, second) = (git.id("HEAD"), git.commit("more", ""));
    git.run("tag -m old old HEAD~");
    scene.push("trunk old");

    assert_eq!(scene.create(r#"tag: "v2""#).value()["commit"]["id"], second);
    assert_eq!(scene.tag("v2"), Some(second.clone()));
    let existing = scene.create(r#"tag: "old", target: "trunk""#).value();
    assert_eq!(existing["commit"]["id"], first);
    assert_eq!(scene.tag("old"), Some(git.id("old")));

    let draft = scene.create(r#"tag: "v1", target: "trunk~", draft: true"#).value();
    assert_eq!((&draft["published"], text(&draft["commit"]["id"])), (&Value::Null, first.clone()));
    assert_eq!(scene.tag("v1"), None);
    assert!(update(alice, &draft, "draft: false").value()["published"].is_string());
    assert_eq!(scene.tag("v1"), Some(first));

    scene.push("trunk:refs/tags/v1");
    assert_eq!(scene.read(bob, "v1", "commit { id }")["commit"]["id"], second);
    scene.push(":refs/tags/v1");
    let edited = update(alice, &draft, r#"name: "One""#).value();
    assert_eq!((&edited["commit"], &edited["draft"]), (&Value::Null, &json!(false)));
    assert_eq!(scene.tag("v1"), None);

    update(alice, &draft, r#"tag: "v3", target: null"#).value();
    assert_eq!(scene.tag("v3"), Some(second.clone()));
    delete(alice, &draft).value();
    assert_eq!((scene.read(alice, "v3", "id"), scene.tag("v3")), (Value::Null, Some(second)));
}

#[test]
fn the_latest_release_is_the_last_published_that_is_no_prerelease() {
    let scene @ Scene { alice, bob, repo, .. } = &Scene::new();
    let latest =
        || alice.read(repo, "latestRelease { tag }").value()["latestRelease"]["tag"].take();
    let draft = scene.create(r#"tag: "v2", draft: true"#).value();
    assert_eq!(latest(), Value::Null);
    scene.create(r#"tag: "v1""#).value();
    let candidate = scene.create(r#"tag: "v3-rc", prerelease: true"#).value();
    assert_eq!(latest(), "v1");
    update(alice, &candidate, "prerelease: false").value();
    assert_eq!(latest(), "v3-rc");
    update(alice, &draft, "draft: false").value();
    update(alice, &candidate, r#"name: "Edited""#).value();
    assert_eq!(latest(), "v2");

    let list = |arguments: &str| {
        let field = format!("releases({arguments}) {{ cursor totalCount results {{ tag }} }}");
        bob.read(repo, &field).value()["releases"].take()
    };
    let first = list("count: 2");
    let rest = list(&format!("cursor: {}", first["cursor"]));
    assert_eq!([column(&first, "tag"), column(&rest, "tag")].concat(), ["v3-rc", "v1", "v2"]);
    assert_eq!((&rest["totalCount"], &rest["cursor"]), (&json!(3), &Value::Null));
}

#[test]
fn bad_input_and_rules_leave_neither_a_release_nor_a_tag() {
    let scene @ Scene { alice, repo, .. } = &Scene::new();
    let taken = scene.create(r#"tag: "taken", draft: true"#).value();
    let rule = r#"{ pattern: "refs/tags/ruled", requiredChecks: "ci" }"#;
    alice.change(repo, &format!("setRefRule(repoId: $id, rule: {rule}) {{ pattern }}")).value();
    for (arguments, refusal) in [
        (r#"tag: "a b""#, "INVALID tag"),
        (r#"tag: "", draft: true"#, "INVALID tag"),
        (r#"tag: "refs/tags/v1""#, "INVALID tag"),
        (r#"tag: "v1", target: "missing""#, "INVALID target"),
        (r#"tag: "v1", target: "trunk^{tree}", draft: true"#, "INVALID target"),
        (&format!(r#"tag: "v1", name: "{}""#, "n".repeat(256)), "INVALID name"),
        (&format!(r#"tag: "v1", notes: "{}""#, "n".repeat(125_001)), "INVALID notes"),
        (r#"tag: "v1", notes: "\u0000""#, "INVALID notes"),
        (r#"tag: "taken""#, "CONFLICT NAME_TAKEN"),
        (r#"tag: "ruled""#, "FORBIDDEN"),
    ] {
        assert_eq!(scene.create(arguments).refusal(), refusal, "{arguments:.80}");
    }
    assert_eq!(update(alice, &taken, r#"tag: "ruled", draft: false"#).refusal(), "FORBIDDEN");
    assert_eq!(scene.read(alice, "taken", FIELDS), taken);
    assert_eq!(alice.read(repo, "releases { totalCount }").value()["releases"]["totalCount"], 1);
    assert_eq!(scene.git.run(&format!("ls-remote --tags {}", alice.remote(repo))), "");
    let odd = alice.read(repo, r#"release(tag: "a\u0000") { id }"#).value();
    assert_eq!(odd["release"], Value::Null);

    alice.update(repo, "archived: true").value();
    assert_eq!(delete(alice, &taken).refusal(), "FORBIDDEN");
}

#[test]
fn notes_are_rendered_safely_and_outlast_their_author() {
    let scene @ Scene { server, alice, bob, repo, .. } = &Scene::new();
    alice.grant(repo, "bob", "WRITE").value();
    let notes = "**New** [guide](README.md) <script>alert(1)</script>\n";
    let field = format!(r#"createRelease(repoId: $id, tag: "v1", notes: {notes:?}) {{ id }}"#);
    let release = bob.change(repo, &field).value();
    assert_eq!(scene.read(alice, "v1", "author { username }")["author"]["username"], "bob");
    server.cli("user delete bob").ok();

    let found = scene.read(alice, "v1", "notes notesHtml author { id } authorName");
    assert_eq!((text(&found["notes"]).as_str(), &found["author"]), (notes, &Value::Null));
    assert_eq!(found["authorName"], "bob");
    let html = text(&found["notesHtml"]);
    assert_contains(&html, "<strong>New</strong>");
    assert_contains(&html, "/alice/demo/blob/v1/README.md");
    assert!(!html.contains("<script"), "{html}");
    assert_eq!(update(alice, &release, "notes: null").value()["notes"], Value::Null);
}

#[test]
fn the_manual_s_examples_run() {
    let Scene { server, alice, repo, git, .. } = &Scene::new();
    let [create, publish] = recipe("releases.md", "Making a release");
    let [upload] = code_blocks("releases.md", "Making a release", "sh");
    let [read] = recipe("releases.md", "Reading releases");
    let id = alice.graphql(&create, json!({ "repoId": repo.id })).value()["id"].take();
    git.write("demo.tar.gz", "abc");
    let mut shell = git.program("sh");
    shell.envs([("ORIGIN", server.url("")), ("RELEASE", id.to_string())]);
    shell.env("TOKEN", alice.token()).args(["-c", &upload]).ok();
    alice.graphql(&publish, json!({ "id": id })).value();
    let latest = server.anonymous().graphql(&read, json!({})).value()["latestRelease"].take();
    assert_eq!(latest["commit"]["id"], git.id("HEAD"));
    assert_eq!(column(&latest["assets"], "filename"), ["demo.tar.gz"]);
}
