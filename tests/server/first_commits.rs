//! Repositories that begin with templates, or with another repository's files.

use std::fs;

use crate::support::*;

fn create(caller: &Caller, init: &str) -> Reply {
    let arguments = r#"name: "demo", description: "Not {Name}", visibility: PUBLIC"#;
    caller
        .mutate(&format!("createRepository({arguments}, init: {{ {init} }}) {{ id rid fullName }}"))
}

fn generate(caller: &Caller, template: &Repo) -> Reply {
    let arguments = r#"templateId: $id, name: "copy", visibility: PRIVATE"#;
    caller.change(template, &format!("generateRepository({arguments}) {{ {} }}", Repo::FIELDS))
}

#[test]
fn a_first_commit_holds_the_chosen_templates() {
    let server = Server::start();
    let alice = server.user("alice");
    let init = r#"readme: "default", license: "MIT License", gitignores: ["go,SublimeText", "Go"]"#;
    let repo = Repo::of(&create(&alice, init).value());
    let git = Git::clone_of(&alice.remote(&repo));
    assert_eq!(git.lines("ls-files"), [".gitignore", "LICENSE", "README.md"]);
    assert_eq!(git.lines("log --format=%an,%ae trunk"), ["alice,alice@noreply.localhost"]);
    assert_eq!(git.run("show HEAD:README.md"), "# demo\n\nNot {Name}");
    let year = git.run("log --format=%ad --date=format:%Y");
    assert_contains(&git.run("show HEAD:LICENSE"), &format!("Copyright (c) {year} alice\n"));
    assert_eq!(git.lines("check-ignore a.test a.go a.sublime-workspace").len(), 2);
    assert_eq!(git.run("show HEAD:.gitignore").matches("# Go\n").count(), 1);
    assert_eq!(git.lines("ls-remote origin").len(), 2);
    git.run(&format!("-C {} fsck --strict", server.directory(&repo).display()));
}

#[test]
fn a_refused_first_commit_creates_nothing() {
    let server = Server::start();
    let alice = server.user("alice");
    for field in ["readme", "license", "gitignores"] {
        let reply = create(&alice, &format!(r#"{field}: "../../spinney.db""#));
        assert_eq!(reply.refusal(), format!("INVALID {field}"));
    }
    let narrow = server.token("alice", "--scopes REPOSITORIES:RW");
    assert_eq!(create(&narrow, r#"license: "mit""#).refusal(), "INSUFFICIENT_SCOPE OBJECTS:RW");
    let repo = Repo::of(&create(&narrow, r#"license: "", gitignores: [""]"#).value());
    assert_eq!(alice.read(&repo, "empty").value()["empty"], true);
}

#[test]
fn the_operator_adds_templates_of_their_own() {
    let server = Server::start();
    let alice = server.user("alice");
    for (kind, name, text) in [
        ("readme", "My README", "{Name} at {CloneURL.HTTPS}"),
        ("license", "House", "Ours"),
        ("gitignore", "rust", "mine/"),
    ] {
        let folder = server.data().join("templates").join(kind);
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
    let listed = alice.query("templates { readmes licenses { key spdxId name } }").value();
    assert_eq!(listed["readmes"], json!(["Default", "My README"]));
    let licenses = listed["licenses"].as_array().unwrap();
    assert!(licenses.contains(&json!({ "key": "mit", "spdxId": "MIT", "name": "MIT License" })));
    assert!(licenses.contains(&json!({ "key": "house", "spdxId": null, "name": "House" })));

    let init = r#"readme: "my readme", license: "house", gitignores: ["Rust"]"#;
    let git = Git::clone_of(&alice.remote(&Repo::of(&create(&alice, init).value())));
    assert_eq!(
        git.run("show HEAD:README.md"),
        format!("demo at {}", server.url("/alice/demo.git"))
    );
    assert_eq!(git.run("show HEAD:LICENSE"), "Ours");
    assert_eq!(git.run("show HEAD:.gitignore"), "# Rust\nmine/");
}

#[test]
fn a_generated_repository_gets_the_tree_and_nothing_else() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let template = alice.create("template", "PUBLIC");
    let git = Git::with_readme();
    git.commit("src/main.c", "an old secret");
    git.commit("src/main.c", "int main;");
    git.run("branch other");
    git.push(&alice.remote(&template));
    assert_eq!(generate(&bob, &template).refusal(), "INVALID template");
    alice.update(&template, r#"template: true, HEAD: "other""#).value();

    let repo = Repo::of(&generate(&bob, &template).value());
    let copy = Git::clone_of(&bob.remote(&repo));
    assert_eq!(copy.id("HEAD^{tree}"), git.id("HEAD^{tree}"));
    assert_eq!(copy.lines("log --format=%an other"), ["bob"]);
    let stored = format!("-C {} cat-file --batch-all-objects", server.directory(&repo).display());
    let mut reachable = copy.lines("rev-list --objects --no-object-names --all");
    reachable.sort();
    assert_eq!(copy.lines(&format!("{stored} --batch-check=%(objectname)")), reachable);
}

#[test]
fn an_empty_template_generates_an_empty_repository() {
    let server = Server::start();
    let alice = server.user("alice");
    let template = alice.create("template", "PUBLIC");
    alice.update(&template, "template: true").value();
    let repo = Repo::of(&generate(&alice, &template).value());
    assert_eq!(alice.read(&repo, "empty").value()["empty"], true);
}
