//! `migrate` and `mirror-sync`.

use super::*;

fn scene() -> Scene {
    Scene::of(Server::start_with(&[("allow-private-targets", "true")]), Git::with_readme())
}

/// A call that migrates `alice/demo` to `caller`'s `copy`, with `changes` to its body.
fn migrate(scene: &Scene, api: &str, caller: &Caller, changes: Value) -> String {
    let mut body = json!({
        "clone_addr": scene.server.url("/alice/demo.git"), "repo_name": "copy",
        "uid": caller.fetch("/api/v1/user")["id"],
    });
    body.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    format!("POST {api}/repos/migrate {body}")
}

#[test]
fn migrate_answers_when_the_repository_is_whole() {
    let scene = scene();
    let Scene { bob, git, .. } = &scene;
    let repo = bob.rest(&migrate(&scene, "/api/v1", bob, json!({ "description": "Hi" }))).json(201);
    assert_includes(
        &repo,
        json!({
            "full_name": "bob/copy", "description": "Hi", "private": false, "fork": false,
            "mirror": false, "empty": false,
        }),
    );
    assert_eq!(Git::clone_of(&text(&repo["clone_url"])).id("HEAD"), git.id("HEAD"));

    let Scene { server: elsewhere, alice, secret, .. } = &Scene::new();
    git.push(&alice.remote(secret));
    let private = json!({
        "clone_addr": elsewhere.url("/alice/secret.git"), "repo_name": "Kept", "private": true,
        "auth_username": "alice", "auth_password": alice.token(),
    });
    let reply = bob.rest(&migrate(&scene, "/gogs/api/v1", bob, private));
    assert_includes(&reply.json(201), json!({ "name": "Kept", "private": true, "empty": false }));
    assert!(!reply.text().contains(alice.token()));
}

#[test]
fn migrate_takes_an_owner_by_name_and_a_token() {
    let scene = scene();
    let carol = &scene.add_organization();
    let Scene { server: elsewhere, alice: there, secret, git, .. } = &Scene::new();
    git.push(&there.remote(secret));
    let call = |caller, owner| {
        let changes = json!({
            "clone_addr": elsewhere.url("/alice/secret.git"), "auth_token": there.token(),
            "repo_owner": owner,
        });
        migrate(&scene, "/api/v1", caller, changes)
    };
    carol.check(&[("403", &call(carol, "acme")), ("422 repo_owner", &call(carol, "nobody"))]);
    let repo = scene.alice.rest(&call(&scene.alice, "ACME")).json(201);
    assert_eq!(repo["full_name"], "acme/copy");
    assert_eq!(Git::clone_of(&text(&repo["clone_url"])).id("HEAD"), git.id("HEAD"));
}

#[test]
fn a_refused_migration_leaves_nothing_behind() {
    let scene = scene();
    let carol = &scene.add_organization();
    let Scene { server, alice, git, .. } = &scene;
    let acme = json!({ "uid": alice.fetch("/api/v1/orgs/acme")["id"] });
    for api in ["/api/v1", "/gogs/api/v1"] {
        let call = |changes| migrate(&scene, api, carol, changes);
        carol.check(&[
            ("422 clone_addr", &call(json!({ "clone_addr": server.url("/alice/absent.git") }))),
            ("422 clone_addr", &call(json!({ "clone_addr": null }))),
            ("422 repo_name", &call(json!({ "repo_name": "a b" }))),
            ("422 uid", &call(json!({ "uid": 4242 }))),
            ("422 clone_addr", &call(json!({ "clone_addr": git.path() }))),
            ("403", &call(acme.clone())),
            ("403", &migrate(&scene, api, alice, json!({}))),
        ]);
    }
    assert_eq!(carol.fetch("/gogs/api/v1/user/repos"), json!([]));
    let repo = alice.rest(&migrate(&scene, "/api/v1", alice, acme)).json(201);
    assert_eq!(repo["full_name"], "acme/copy");
    let admin = &server.admin();
    admin
        .check(&[("201", &migrate(&scene, "/api/v1", admin, json!({ "clone_addr": git.path() })))]);
}

#[test]
fn a_mirror_syncs_on_demand() {
    let scene = scene();
    let Scene { alice, bob, git, .. } = &scene;
    let mirror = bob.rest(&migrate(&scene, "/api/v1", bob, json!({ "mirror": true }))).json(201);
    assert_eq!(mirror["mirror"], true);
    for api in ["/api/v1", "/gogs/api/v1"] {
        let tip = git.commit("upstream", api);
        scene.push();
        bob.check(&[("202", &format!("POST {api}/repos/bob/copy/mirror-sync"))]);
        eventually("the mirror follows", || {
            bob.fetch("/api/v1/repos/bob/copy/branches/trunk")["commit_sha"] == tip
        });
        alice.check(&[("404", &format!("POST {api}/repos/alice/demo/mirror-sync"))]);
    }
}
