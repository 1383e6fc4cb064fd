//! Creating repositories on `/api/v1`.

use super::*;

#[test]
fn a_new_repository_is_private_and_lowercased_and_has_every_documented_key() {
    let server = Server::start();
    let alice = server.user("alice");
    let call = r#"POST /api/v1/user/repos {"name": "Demo", "description": "first cut"}"#;
    let repo = alice.rest(call).json(201);
    let expected = json!({
        "id": alice.find("alice/demo").unwrap().id, "name": "demo", "full_name": "alice/demo",
        "owner_login": "alice", "owner_type": "user", "description": "first cut",
        "visibility": "private", "private": true, "default_branch": "trunk", "fork": false,
        "archived": false, "has_issues": true, "has_pulls": true,
        "star_count": 0, "watcher_count": 0, "fork_count": 0, "stargazers_count": 0,
        "owner": { "login": "alice", "username": "alice" }, "empty": true, "mirror": false,
        "url": server.url("/api/v1/repos/alice/demo"), "html_url": server.url("/alice/demo"),
        "clone_url": server.url("/alice/demo.git"), "ssh_url": "",
        "permissions": { "admin": true, "push": true, "pull": true },
    });
    assert_includes(&repo, expected);
    for key in ["created_at", "updated_at"] {
        let time = text(&repo[key]);
        assert!(time.len() == "2026-05-12T04:00:00Z".len() && time.ends_with('Z'), "{time}");
    }
    assert_eq!(alice.fetch(&text(&repo["url"])), repo);
}

#[test]
fn visibility_is_set_by_either_key() {
    let server = Server::start();
    let alice = server.user("alice");
    for (body, visibility) in [
        (r#"{"name": "a", "visibility": "public"}"#, "public"),
        (r#"{"name": "b", "visibility": "private"}"#, "private"),
        (r#"{"name": "c", "private": false}"#, "public"),
        (r#"{"name": "d", "private": true}"#, "private"),
        (r#"{"name": "e", "private": null, "visibility": null}"#, "private"),
    ] {
        let repo = alice.rest(&format!("POST /api/v1/user/repos {body}")).json(201);
        let expected = json!({ "visibility": visibility, "private": visibility == "private" });
        assert_includes(&repo, expected);
    }
}

#[test]
fn each_documented_refusal_leaves_nothing_behind() {
    let Scene { server, alice, .. } = &Scene::new();
    let create = |body: Value| format!("POST /api/v1/user/repos {body}");
    let plain = &create(json!({ "name": "new" }));
    server.anonymous().check(&[("401", plain)]);
    alice.with_token("wrong").check(&[("401", plain)]);
    server.token("alice", "--scopes repo:read").check(&[("403", plain)]);
    let seeded = |key: &str| create(json!({ "name": "new", "auto_init": true, key: "absent" }));
    alice.check(&[
        ("409 name", &create(json!({ "name": "DEMO" }))),
        ("422 name", &create(json!({}))),
        ("422 name", &create(json!({ "name": "" }))),
        ("422 name", &create(json!({ "name": "two words" }))),
        ("422 name", &create(json!({ "name": "new.git" }))),
        ("422 name", &create(json!({ "name": "n".repeat(100) }))),
        ("422 description", &create(json!({ "name": "new", "description": "é".repeat(351) }))),
        ("422 visibility", &create(json!({ "name": "new", "visibility": "hidden" }))),
        ("422 license_template", &seeded("license_template")),
        ("422 gitignore_template", &seeded("gitignore_template")),
        ("404", "GET /api/v1/repos/alice/new"),
        ("201", &create(json!({ "name": "n".repeat(99), "description": "é".repeat(350) }))),
    ]);

    server.cli("user add dave --email dave@example.com --unverified").ok();
    let dave = server.token("dave", "--scopes repo:write");
    assert_contains(&text(&dave.rest(plain).json(422)["error"]), "verif");
    server.cli("user verify dave").ok();
    dave.check(&[("201", plain)]);
}

#[test]
fn an_organization_lets_members_create_only_if_it_says_so() {
    let scene = Scene::new();
    let carol = scene.add_organization();
    let Scene { server, alice, bob, .. } = &scene;
    let create = |org, name| format!(r#"POST /api/v1/orgs/{org}/repos {{"name": "{name}"}}"#);
    server.cli("org set acme --allow-member-repo-create true").ok();
    let expected = json!({ "full_name": "acme/a", "owner_type": "org", "private": true });
    assert_includes(&carol.rest(&create("acme", "a")).json(201), expected);
    bob.check(&[("404", &create("acme", "b")), ("404", &create("absent", "b"))]);

    server.cli("org set acme --allow-member-repo-create false").ok();
    carol.check(&[("403", &create("acme", "b"))]);
    alice.check(&[
        ("201", &create("acme", "b")),
        ("409 name", &create("acme", "b")),
        ("404", &create("alice", "b")),
    ]);
    server.token("admin", "--scopes repo:write").check(&[("201", &create("acme", "c"))]);
}

#[test]
fn the_first_commit_holds_the_chosen_templates() {
    let server = Server::start();
    let alice = server.user("alice");
    let first_commit = |api: &str, body: Value| {
        let repo = alice.rest(&format!("POST {api}/user/repos {body}")).json(201);
        Git::clone_of(&alice.remote_at(&text(&repo["full_name"])))
    };
    let git = first_commit(
        "/api/v1",
        json!({
            "name": "a", "description": "first cut", "auto_init": true,
            "license_template": "mit", "gitignore_template": "Go",
        }),
    );
    assert_eq!(git.lines("ls-files"), [".gitignore", "LICENSE", "README.md"]);
    assert_eq!(git.run("show HEAD:README.md"), "# a\n\nfirst cut");
    assert_contains(&git.run("show HEAD:LICENSE"), "Permission is hereby granted");

    let git = first_commit(
        "/gogs/api/v1",
        json!({
            "name": "b", "auto_init": true, "readme": "Default",
            "license": "Apache v2 License", "gitignores": "Go,SublimeText",
        }),
    );
    assert_contains(&git.run("show HEAD:LICENSE"), "Apache License");
    assert_contains(&git.run("show HEAD:.gitignore"), "sublime");

    let git = first_commit("/api/v1", json!({ "name": "c", "license_template": "mit" }));
    assert!(git.lines("ls-files").contains(&"LICENSE".to_owned()));
    let git = first_commit("/gogs/api/v1", json!({ "name": "d", "license": "MIT License" }));
    assert_eq!(git.run("for-each-ref"), "");
    let blanks =
        json!({ "name": "e", "auto_init": true, "license": "", "gitignores": "", "readme": "" });
    assert_eq!(first_commit("/gogs/api/v1", blanks).lines("ls-files"), ["README.md"]);
}

#[test]
fn anybody_lists_the_templates() {
    let server = Server::start();
    let anyone = server.anonymous();
    assert!(column(&anyone.fetch("/api/v1/licenses"), "key").contains(&"mit".to_owned()));
    assert!(anyone.fetch("/api/v1/gitignore/templates").as_array().unwrap().contains(&json!("Go")));
    assert_contains(&anyone.fetch("/api/v1/templates").to_string(), "\"Default\"");
}
