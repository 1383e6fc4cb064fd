//! Changing, moving and deleting a repository on `/api/v1`.

use super::*;

#[test]
fn a_patch_changes_only_what_it_names() {
    let scene = Scene::new();
    scene.git.run("branch dev");
    scene.push();
    let mut expected = json!({
        "name": "demo", "description": "", "has_issues": true, "has_pulls": true,
        "archived": false, "visibility": "public", "default_branch": "trunk",
    });
    for (key, value) in [
        ("description", json!("new copy")),
        ("has_issues", json!(false)),
        ("has_pulls", json!(false)),
        ("default_branch", json!("dev")),
        ("visibility", json!("private")),
        ("archived", json!(true)),
        ("archived", json!(false)),
        ("description", json!("")),
        ("name", json!("renamed")),
    ] {
        let call = format!("PATCH /api/v1/repos/alice/demo {}", json!({ key: value }));
        expected[key] = value;
        assert_includes(&scene.alice.rest(&call).json(200), expected.clone());
        assert_includes(&scene.alice.fetch("/api/v1/repos/alice/demo"), expected.clone());
    }
}

#[test]
fn the_documents_patch_applies_whole_and_a_refused_one_not_at_all() {
    let Scene { alice, .. } = &Scene::new();
    let patch = |body: Value| format!("PATCH /api/v1/repos/alice/demo {body}");
    let before = alice.fetch("/api/v1/repos/alice/demo");
    alice.check(&[
        ("409 name", &patch(json!({ "description": "x", "name": "secret" }))),
        ("422 name", &patch(json!({ "description": "x", "name": "a b" }))),
        ("422 default_branch", &patch(json!({ "description": "x", "default_branch": "absent" }))),
        ("422 visibility", &patch(json!({ "description": "x", "visibility": "hidden" }))),
        ("422 description", &patch(json!({ "description": "x".repeat(351) }))),
    ]);
    assert_eq!(alice.fetch("/api/v1/repos/alice/demo"), before);

    let body = json!({
        "description": "new copy", "has_issues": false, "has_pulls": true, "archived": true,
        "visibility": "private",
    });
    assert_includes(&alice.rest(&patch(body.clone())).json(200), body);
    alice.check(&[
        ("403", &patch(json!({ "description": "later" }))),
        ("403", r#"PUT /api/v1/repos/alice/demo/topics {"names": ["a"]}"#),
        ("403", r#"PUT /api/v1/repos/alice/demo/collaborators/bob {"role": "read"}"#),
        ("200", &patch(json!({ "name": "demo", "archived": false }))),
    ]);
    assert_eq!(alice.rest(&patch(json!({ "private": false }))).json(200)["visibility"], "public");
}

#[test]
fn deleting_hides_at_once_and_can_be_undone() {
    let Scene { server, alice, bob, demo, .. } = &Scene::new();
    bob.check(&[("404", "DELETE /api/v1/repos/alice/demo")]);
    alice.check(&[
        ("204", "DELETE /api/v1/repos/alice/demo"),
        ("404", "DELETE /api/v1/repos/alice/demo"),
        ("404", "GET /api/v1/repos/alice/demo"),
    ]);
    assert_eq!(full_names(&alice.fetch("/api/v1/user/repos")), ["alice/secret"]);
    server.admin().change(demo, "restoreRepository(id: $id) { id }").value();
    assert_eq!(bob.fetch("/api/v1/repos/alice/demo")["id"], demo.id);
}

#[test]
fn topics_are_normalized_replaced_and_cleared() {
    const TOPICS: &str = "/api/v1/repos/alice/demo/topics";
    let Scene { alice, .. } = &Scene::new();
    let put = |names: Value| format!("PUT {TOPICS} {}", json!({ "names": names }));
    let numbered = |count| Value::from_iter((0..count).map(|number| format!("t{number}")));
    alice.check(&[("200", &put(numbered(20))), ("200", &put(json!(["a".repeat(50)])))]);
    let set = json!({ "names": ["go", "rest-api"] });
    assert_eq!(alice.rest(&put(json!(["REST-api", "go", "Go"]))).json(200), set);
    alice.check(&[
        ("422 names", &put(numbered(21))),
        ("422 names", &put(json!(["a".repeat(51)]))),
        ("422 names", &put(json!(["fine", "not_fine"]))),
        ("422 names", &format!("PUT {TOPICS} {{}}")),
    ]);
    assert_eq!(alice.fetch(TOPICS), set);
    assert_eq!(alice.fetch("/api/v1/repos/alice/demo")["topics"], set["names"]);
    alice.check(&[("204", &format!("DELETE {TOPICS}")), ("204", &format!("DELETE {TOPICS}"))]);
    assert_eq!(alice.fetch(TOPICS), json!({ "names": [] }));
}

#[test]
fn a_transfer_is_immediate_or_an_offer() {
    let scene = Scene::new();
    scene.add_organization();
    let Scene { alice, bob, .. } = &scene;
    let transfer = |body: Value| format!("POST /api/v1/repos/alice/demo/transfer {body}");
    alice.check(&[("422 new_owner", &transfer(json!({})))]);
    let offered = alice.rest(&transfer(json!({ "new_owner": "bob" }))).json(202);
    assert_eq!(offered["full_name"], "alice/demo");
    let moved = alice.rest(&transfer(json!({ "new_owner": "acme" }))).json(202);
    assert_eq!(moved["full_name"], "acme/demo");
    assert_eq!(bob.fetch("/api/v1/repos/alice/demo")["full_name"], "acme/demo");
}

#[test]
fn a_template_generates_a_repository_with_its_files() {
    let Scene { alice, bob, git, .. } = &Scene::new();
    let patch = r#"PATCH /api/v1/repos/alice/demo {"is_template": true}"#;
    assert_eq!(alice.rest(patch).json(200)["is_template"], true);
    let generate = |body: Value| format!("POST /api/v1/repos/alice/demo/generate {body}");
    let body = json!({ "owner": "bob", "name": "made", "description": "mine", "private": true });
    assert_includes(
        &bob.rest(&generate(body.clone())).json(201),
        json!({ "full_name": "bob/made", "description": "mine", "private": true, "fork": false }),
    );
    let clone = Git::clone_of(&bob.remote_at("bob/made"));
    assert_eq!(clone.id("HEAD^{tree}"), git.id("HEAD^{tree}"));
    bob.check(&[
        ("409 name", &generate(body)),
        ("422 name", &generate(json!({}))),
        ("404", r#"POST /api/v1/repos/alice/secret/generate {"name": "other"}"#),
    ]);
}
