//! Users, organizations, stars and watching on `/api/v1`.

use super::*;

#[test]
fn a_user_has_both_products_keys_and_a_private_address() {
    let Scene { server, alice, bob, .. } = &Scene::new();
    for api in ["/api/v1", "/gogs/api/v1"] {
        let me = alice.fetch(&format!("{api}/user"));
        let own =
            json!({ "username": "alice", "email": "alice@example.com", "email_verified": true });
        assert_includes(&me, own);
        let public = json!({ "id": me["id"], "login": "alice", "email": "" });
        assert_includes(&bob.fetch(&format!("{api}/users/ALICE")), public);
        assert_eq!(bob.fetch(&format!("{api}/repos/alice/demo"))["owner"]["email"], "");
        server.anonymous().check(&[
            ("401", &format!("GET {api}/user")),
            ("200", &format!("GET {api}/users/alice")),
            ("404", &format!("GET {api}/users/absent")),
        ]);
    }
    // Any token may learn whose it is, but the address takes PROFILE.
    let narrow = server.token("alice", "--scopes info:read");
    assert_includes(&narrow.fetch("/api/v1/user"), json!({ "login": "alice", "email": "" }));
    narrow.check(&[("403", "GET /api/v1/users/alice")]);
}

#[test]
fn an_organization_shows_its_members() {
    let scene = Scene::new();
    let carol = scene.add_organization();
    assert_includes(
        &scene.bob.fetch("/api/v1/orgs/acme"),
        json!({ "slug": "acme", "login": "acme", "username": "acme" }),
    );
    assert_includes(
        &carol.fetch("/api/v1/orgs/acme/members"),
        json!([
            { "username": "alice", "login": "alice", "role": "owner" },
            { "username": "carol", "login": "carol", "role": "member" },
        ]),
    );
    let memberships = json!([{ "slug": "acme", "login": "acme", "role": "member" }]);
    assert_includes(&carol.fetch("/api/v1/user/orgs"), memberships);
    carol.check(&[("404", "GET /api/v1/orgs/alice"), ("404", "GET /api/v1/orgs/absent/members")]);
}

#[test]
fn stars_are_counted_and_listed() {
    let Scene { alice, bob, .. } = &Scene::new();
    bob.check(&[
        ("404", "GET /api/v1/user/starred/alice/demo"),
        ("204", "PUT /api/v1/user/starred/alice/demo"),
        ("204", "PUT /api/v1/user/starred/alice/demo"),
        ("204", "GET /api/v1/user/starred/alice/demo"),
        ("404", "PUT /api/v1/user/starred/alice/secret"),
    ]);
    let counts = json!({ "star_count": 1, "stars_count": 1, "stargazers_count": 1 });
    assert_includes(&alice.fetch("/api/v1/repos/alice/demo"), counts);
    assert_eq!(column(&alice.fetch("/api/v1/repos/alice/demo/stargazers"), "username"), ["bob"]);
    assert_eq!(full_names(&bob.fetch("/api/v1/user/starred")), ["alice/demo"]);
    alice.check(&[("204", "PUT /api/v1/user/starred/alice/secret")]);
    assert_eq!(bob.fetch("/api/v1/users/alice/starred"), json!([]));
    bob.check(&[("204", "DELETE /api/v1/user/starred/alice/demo")]);
    assert_eq!(alice.fetch("/api/v1/repos/alice/demo")["star_count"], 0);
}

#[test]
fn watchers_are_counted_and_listed() {
    const SUBSCRIPTION: &str = "/api/v1/repos/alice/demo/subscription";
    let Scene { bob, .. } = &Scene::new();
    let watchers = || bob.fetch("/api/v1/repos/alice/demo")["watcher_count"].clone();
    let watch = |level| format!(r#"PUT {SUBSCRIPTION} {{"level": "{level}"}}"#);
    for (level, count) in [("ignore", 0), ("all", 1)] {
        assert_includes(
            &bob.rest(&watch(level)).json(200),
            json!({ "level": level, "explicit": true }),
        );
        assert_eq!(watchers(), count);
    }
    assert_eq!(column(&bob.fetch("/api/v1/repos/alice/demo/subscribers"), "username"), ["bob"]);
    bob.check(&[("422 level", &watch("loud")), ("204", &format!("DELETE {SUBSCRIPTION}"))]);
    assert_includes(
        &bob.fetch(SUBSCRIPTION),
        json!({ "level": "participating", "explicit": false }),
    );
    assert_eq!(watchers(), 0);
}
