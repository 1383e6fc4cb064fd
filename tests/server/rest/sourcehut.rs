//! sourcehut's users and repositories.

use super::*;

#[test]
fn a_user_is_named_or_implied() {
    let Scene { server, alice, bob, .. } = &Scene::new();
    let me = json!({ "canonical_name": "~alice", "name": "alice", "email": "alice@example.com" });
    assert_includes(&alice.fetch("/api/user"), me);
    assert_eq!(alice.fetch("/api/user/~alice"), alice.fetch("/api/user"));
    assert_includes(&bob.fetch("/api/user/~alice"), json!({ "name": "alice", "email": "" }));
    bob.check(&[("404", "GET /api/user/~absent"), ("404", "GET /api/~absent/repos")]);
    server.anonymous().check(&[("401", "GET /api/user"), ("401", "GET /api/repos/demo")]);
    server.token("alice", "--scopes data:read").check(&[("200", "GET /api/user")]);
    assert!(server.anonymous().fetch("/api/version")["version"].is_string());
}

#[test]
fn a_repository_is_created_read_renamed_and_deleted() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.rest(r#"POST /api/repos {"name": "Demo", "description": "Hi"}"#).json(201);
    let expected = json!({
        "id": alice.find("alice/demo").unwrap().id, "name": "Demo", "description": "Hi",
        "visibility": "public", "owner": { "canonical_name": "~alice", "name": "alice" },
    });
    assert_includes(&repo, expected);
    assert!(text(&repo["created"]).ends_with("+00:00") && repo.get("subject").is_none(), "{repo}");
    for path in ["/api/repos/Demo", "/api/~alice/repos/demo", "/api/%7Ealice/repos/demo"] {
        assert_eq!(alice.fetch(path), repo);
    }
    for (body, name, description, visibility) in [
        (r#"{"visibility": "UNLISTED", "description": null}"#, "Demo", json!("Hi"), "unlisted"),
        (r#"{"name": "Demo", "description": ""}"#, "Demo", Value::Null, "unlisted"),
        (r#"{"name": "new", "visibility": "private"}"#, "new", Value::Null, "private"),
    ] {
        let expected =
            json!({ "name": name, "description": description, "visibility": visibility });
        assert_includes(&alice.rest(&format!("PUT /api/repos/demo {body}")).json(200), expected);
    }
    assert_eq!(alice.fetch("/api/repos/demo")["name"], "new");
    alice.check(&[
        ("204", "DELETE /api/repos/new"),
        ("404", "DELETE /api/repos/new"),
        ("404", "GET /api/repos/demo"),
    ]);
}

#[test]
fn a_bad_value_is_a_400_that_names_its_field() {
    Scene::new().alice.check(&[
        ("400 name", "POST /api/repos {}"),
        ("400 name", r#"POST /api/repos {"name": "a b"}"#),
        ("400 name", r#"POST /api/repos {"name": "DEMO"}"#),
        ("400 visibility", r#"POST /api/repos {"name": "a", "visibility": "hidden"}"#),
        ("400 name", r#"PUT /api/repos/demo {"name": "secret"}"#),
        ("400 visibility", r#"PUT /api/repos/demo {"visibility": "hidden"}"#),
        ("400 start", "GET /api/repos?start=junk"),
        ("400 start", "GET /api/repos/demo/log?start=junk"),
    ]);
}

#[test]
fn anothers_list_has_the_public_and_the_shared() {
    let Scene { alice, bob, secret, .. } = &Scene::new();
    alice.create("quiet", "UNLISTED");
    let page = json!({ "results": [{ "name": "demo" }], "total": 1, "next": null });
    assert_includes(&bob.fetch("/api/~alice/repos"), page);
    alice.grant(secret, "bob", "READ").value();
    assert_eq!(column(&bob.fetch("/api/~alice/repos"), "name"), ["secret", "demo"]);
    assert_eq!(column(&alice.fetch("/api/repos"), "name"), ["quiet", "secret", "demo"]);
    assert_eq!(bob.fetch("/api/repos")["total"], 0);
}

#[test]
fn the_documented_scope_is_needed_and_is_enough() {
    let Scene { server, .. } = &Scene::new();
    let scopes = ["info:read", "data:read", "info:write"];
    let callers = scopes.map(|scope| server.token("alice", &format!("--scopes {scope}")));
    for (verdicts, call) in [
        (["200", "403", "200"], "GET /api/repos"),
        (["200", "403", "200"], "GET /api/~alice/repos"),
        (["200", "403", "200"], "GET /api/repos/demo"),
        (["403", "200", "403"], "GET /api/repos/demo/refs"),
        (["403", "200", "403"], "GET /api/~alice/repos/demo/log"),
        (["403", "200", "403"], "GET /api/repos/demo/tree"),
        (["403", "200", "403"], "GET /api/repos/demo/blob/trunk/README.md"),
        (["403", "403", "201"], r#"POST /api/repos {"name": "new"}"#),
        (["403", "403", "200"], r#"PUT /api/repos/new {"description": "Hi"}"#),
        (["403", "403", "204"], "DELETE /api/repos/new"),
    ] {
        assert_eq!(
            callers.each_ref().map(|caller| caller.rest(call).verdict()),
            verdicts,
            "{call}"
        );
    }
}
