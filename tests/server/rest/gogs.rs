//! Gogs' own paths, and its side of each clash.

use super::*;

#[test]
fn a_new_repository_is_public_and_keeps_its_case() {
    let Scene { server, alice, .. } = &Scene::new();
    let create = r#"POST /gogs/api/v1/user/repos {"name": "Hello-World", "description": "Hi"}"#;
    let repo = alice.rest(create).json(201);
    let owner = json!({
        "id": alice.fetch("/gogs/api/v1/user")["id"], "username": "alice",
        "email": "alice@example.com",
    });
    assert_includes(
        &repo,
        json!({
            "owner": owner, "name": "Hello-World", "full_name": "alice/Hello-World",
            "description": "Hi", "private": false, "fork": false, "default_branch": "trunk",
            "html_url": server.url("/alice/Hello-World"), "ssh_url": "",
            "clone_url": server.url("/alice/Hello-World.git"),
            "permissions": { "admin": true, "push": true, "pull": true },
            "stars_count": 0, "forks_count": 0,
        }),
    );
    assert!(repo["owner"]["full_name"].is_string() && repo["owner"]["avatar_url"].is_string());
    assert_eq!(alice.fetch("/gogs/api/v1/repos/alice/hello-world"), repo);
    let seeded = |key: &str| {
        let body = json!({ "name": "new", "auto_init": true, key: "absent" });
        format!("POST /gogs/api/v1/user/repos {body}")
    };
    alice.check(&[
        ("422 name", create),
        ("422 license", &seeded("license")),
        ("422 gitignores", &seeded("gitignores")),
        ("422 readme", &seeded("readme")),
    ]);
}

#[test]
fn only_owners_create_in_an_organization() {
    let scene = Scene::new();
    let carol = scene.add_organization();
    scene.server.cli("org set acme --allow-member-repo-create true").ok();
    for (name, base) in
        [("a", "/api/v1/org"), ("b", "/gogs/api/v1/org"), ("c", "/gogs/api/v1/orgs")]
    {
        let create = |org| format!(r#"POST {base}/{org}/repos {{"name": "{name}"}}"#);
        carol.check(&[("403", &create("acme")), ("404", &create("absent"))]);
        scene.bob.check(&[("403", &create("acme"))]);
        let expected = json!({ "full_name": format!("acme/{name}"), "private": false });
        assert_includes(&scene.alice.rest(&create("acme")).json(201), expected);
    }
}

#[test]
fn only_owners_delete() {
    let Scene { alice, bob, demo, .. } = &Scene::new();
    alice.grant(demo, "bob", "ADMIN").value();
    bob.check(&[
        ("403", "DELETE /gogs/api/v1/repos/alice/demo"),
        ("404", "DELETE /gogs/api/v1/repos/alice/secret"),
        ("204", "DELETE /api/v1/repos/alice/demo"),
    ]);
    alice.check(&[
        ("204", "DELETE /gogs/api/v1/repos/alice/secret"),
        ("404", "GET /gogs/api/v1/repos/alice/secret"),
    ]);
}

#[test]
fn search_finds_what_the_caller_may_list() {
    let Scene { server, alice, bob, secret, .. } = &Scene::new();
    bob.create("demo-too", "PUBLIC");
    bob.create("demo-quiet", "UNLISTED");
    alice.update(secret, r#"description: "A 100% demo""#).value();
    let (anyone, uid) = (&server.anonymous(), &alice.fetch("/api/v1/user")["id"]);
    for api in ["/api/v1", "/gogs/api/v1"] {
        for (caller, query, expected) in [
            (anyone, "q=DEM", "alice/demo bob/demo-too"),
            (anyone, "q=dem&uid=0", "alice/demo bob/demo-too"),
            (anyone, &format!("q=dem&uid={uid}"), "alice/demo"),
            (alice, &format!("q=dem&uid={uid}"), "alice/demo alice/secret"),
            (alice, "q=dem&uid=4242", ""),
            (alice, "q=%25", "alice/secret"),
            (alice, "q=absent", ""),
            (anyone, "q=alice", "alice/demo"),
        ] {
            let found = caller.fetch(&format!("{api}/repos/search?{query}"));
            assert_eq!(found["ok"], true);
            assert_eq!(full_names(&found["data"]).join(" "), expected, "{query}");
        }
        let first = anyone.rest(&format!("GET {api}/repos/search?q=dem&limit=1"));
        let second = anyone.fetch(first.link("next").unwrap());
        let both = json!([first.json(200)["data"][0], second["data"][0]]);
        assert_eq!(full_names(&both), ["alice/demo", "bob/demo-too"]);
    }
}

#[test]
fn a_token_in_the_query_works_here_only_and_is_never_logged() {
    let Scene { server, alice, .. } = &Scene::new();
    let token = alice.token();
    server.anonymous().check(&[
        ("200", &format!("GET /gogs/api/v1/repos/alice/secret?token={token}")),
        ("401", "GET /gogs/api/v1/repos/alice/demo?token=wrong"),
        ("401", &format!("GET /api/v1/user?token={token}")),
        ("401", &format!("GET /api/user?token={token}")),
    ]);
    assert!(!server.log().contains(token));
}
