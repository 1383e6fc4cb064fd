//! Hooks that cover all of an organization's repositories.

use super::*;

#[test]
fn it_covers_what_the_organization_owns_at_the_time() {
    let scene = Scene::new();
    let Scene { alice, bob, receiver, .. } = &scene;
    let id = scene.hook(&format!("{ACME}, events: [REPO_CREATED, REPO_DELETED, GIT_POST_RECEIVE]"));
    let own = bob.create("own", "PUBLIC");
    scene.push(&own);
    let later = alice.create("acme/later", "PRIVATE");
    assert_eq!(heard(receiver), "REPO_CREATED acme/later");
    scene.push(&later);
    assert_eq!(heard(receiver), "GIT_POST_RECEIVE acme/later");
    scene.push(&transfer(bob, &own, "acme"));
    assert_eq!(heard(receiver), "GIT_POST_RECEIVE acme/own");
    let sample = bob.query(&format!("hook(id: {id}) {{ sample(event: GIT_POST_RECEIVE) }}"));
    assert_contains(&text(&sample.value()["sample"]), "acme/own");
    scene.push(&transfer(bob, &own, "bob"));
    alice.change(&later, "deleteRepository(id: $id) { id }").value();
    assert_eq!(heard(receiver), "REPO_DELETED acme/later");
    assert_eq!(column(&scene.deliveries(&id), "event").len(), 4);
}

#[test]
fn a_repository_that_leaves_takes_its_payloads_with_it() {
    let scene = Scene::new();
    let Scene { alice, bob, repo, receiver, .. } = &scene;
    let stays = alice.create("acme/stays", "PRIVATE");
    let id = scene.hook(&format!("{ACME}, {PUSHES}"));
    scene.push(repo);
    receiver.take();
    let sent = scene.answered(&id, 200);
    // The second delivery waits behind the first, so its payload is not made yet.
    receiver.defer();
    scene.push(&stays);
    receiver.take();
    scene.push(repo);
    assert_contains(&text(&scene.deliveries(&id)[0]["requestBody"]), "acme/demo");

    transfer(bob, repo, "bob");
    let shown = scene.deliveries(&id);
    assert_eq!([0, 1, 2].map(|at| shown[at]["requestBody"].is_null()), [true, false, true]);
    assert_contains(&redeliver(alice, &id, &sent).message(), "no longer covers");
    receiver.reply("200 OK", "");
    eventually("the waiting delivery is dropped", || scene.deliveries(&id)[2].is_null());
    assert!(receiver.try_take().is_none());
}

#[test]
fn it_guards_every_repository_and_is_its_owners_alone() {
    let scene = Scene::new();
    let Scene { server, alice, bob, git, receiver, .. } = &scene;
    let id = scene.hook(&format!("{ACME}, {GATE}"));
    let (later, carol) = (alice.create("acme/later", "PRIVATE"), server.user("carol"));
    server.cli("org member add acme carol").ok();
    alice.grant(&later, "carol", "ADMIN").value();
    receiver.reply("403 Forbidden", "Frozen.");
    assert_contains(&git.fails(&scene.pushing(&later)), "remote: Frozen.");
    assert_eq!(heard(receiver), "GIT_PRE_RECEIVE acme/later");
    let commit = r#"branch: "trunk", message: "m", changes: { path: "a", text: "" }"#;
    let commit = bob.change(&scene.repo, &format!("createCommit(repoId: $id, {commit}) {{ id }}"));
    assert_contains(&commit.message(), "Frozen.");

    let read = |caller: &Caller, it: &str| {
        caller.query(&format!(r#"organization(name: "acme") {{ {it} }}"#))
    };
    let limited = server.token("alice", &format!("--scopes {ALL_SCOPES} --repo acme/demo"));
    for outsider in [&carol, &limited] {
        assert_eq!(read(outsider, "hooks { totalCount }").refusal(), "FORBIDDEN");
        assert_eq!(read(outsider, "auditLog { totalCount }").refusal(), "FORBIDDEN");
        assert_eq!(read(outsider, "auditLog { results { action } }").refusal(), "FORBIDDEN");
        assert_eq!(scene.try_hook(outsider, &format!("{ACME}, {PUSHES}")).refusal(), "FORBIDDEN");
        assert_eq!(delete(outsider, &id).refusal(), "NOT_FOUND");
    }
    let narrower = server.token("bob", "--scopes repo:write");
    let listed = read(&narrower, "hooks { results { id organization { name } } }").value();
    assert_eq!(
        listed["hooks"]["results"],
        json!([{ "id": id, "organization": { "name": "acme" } }])
    );
    assert_eq!(delete(&narrower, &id).refusal(), "INSUFFICIENT_SCOPE PROFILE:RW");

    delete(bob, &id).value();
    scene.push(&later);
    let log = read(alice, "auditLog { results { action actor { username } } }").value();
    let actions = column(&log["auditLog"], "action");
    let of_hooks = actions.iter().filter(|action| action.starts_with("hook."));
    assert_eq!(Vec::from_iter(of_hooks), ["hook.delete", "hook.create"]);
    assert_eq!(log["auditLog"]["results"][0]["actor"]["username"], "bob");
}
