//! A repository's hooks, as its admins meet them.

use super::*;

#[test]
fn a_guard_outlives_its_maker_and_any_admin_edits_redelivers_and_deletes_it() {
    let scene = Scene::new();
    let Scene { server, alice, bob, repo, git, receiver } = &scene;
    let carol = server.user("carol");
    alice.grant(repo, "carol", "ADMIN").value();
    let made =
        carol.mutate(r#"createToken(scopes: ["repo:write"]) { secret token { id } }"#).value();
    let maker = carol.with_token(&text(&made["secret"]));
    let id = scene.try_hook(&maker, &format!("repoId: $id, {GATE}")).value()["id"].take();
    carol.mutate(&format!("revokeToken(id: {}) {{ id }}", made["token"]["id"])).value();
    let remove = r#"removeCollaborator(repoId: $id, username: "carol") { __typename }"#;
    alice.change(repo, remove).value();
    server.cli("user suspend carol").ok();

    receiver.reply("403 Forbidden", "Frozen.");
    assert_contains(&git.fails(&scene.pushing(repo)), "remote: Frozen.");
    assert_eq!(heard(receiver), "GIT_PRE_RECEIVE acme/demo");
    let listed = bob.read(repo, "hooks { results { id format sync repository { name } } }").value();
    let hook =
        json!({ "id": id, "format": "QUERY", "sync": true, "repository": { "name": "demo" } });
    assert_eq!(listed["hooks"]["results"], json!([hook]));

    let other = Receiver::start();
    edit(bob, &id, &format!("url: {:?}, sync: false", other.url)).value();
    redeliver(bob, &id, &scene.answered(&id, 403)).value();
    assert_eq!(heard(&other), "GIT_PRE_RECEIVE acme/demo");
    scene.push(repo);
    assert_eq!(heard(&other), "GIT_PRE_RECEIVE acme/demo");
    delete(alice, &id).value();
    assert_eq!(delete(alice, &id).refusal(), "NOT_FOUND");

    let log = bob.read(repo, "auditLog { results { action detail actor { username } } }").value();
    let entries = log["auditLog"]["results"].as_array().unwrap().iter();
    let entries = entries
        .filter(|it| text(&it["action"]).starts_with("hook."))
        .map(|it| [&it["actor"]["username"], &it["action"], &it["detail"]].map(text).join(" "));
    let hook = format!("{id} to 127.0.0.1 for GIT_PRE_RECEIVE");
    let expected = [
        format!("alice hook.delete {hook}"),
        format!("bob hook.update {hook}; changed url, sync"),
        format!("carol hook.create {hook}, synchronous"),
    ];
    assert_eq!(Vec::from_iter(entries), expected);
}

#[test]
fn it_moves_with_its_repository_and_hears_of_its_deletion() {
    let scene = Scene::new();
    let id = scene.hook("repoId: $id, events: [REPO_UPDATE, REPO_DELETED]");
    let repo = transfer(&scene.bob, &scene.repo, "bob");
    assert_eq!(heard(&scene.receiver), "REPO_UPDATE bob/demo");
    assert_eq!(delete(&scene.alice, &id).refusal(), "NOT_FOUND");
    scene.answered(&id, 200);
    scene.bob.change(&repo, "deleteRepository(id: $id) { id }").value();
    assert_eq!(heard(&scene.receiver), "REPO_DELETED bob/demo");
}

#[test]
fn each_event_is_delivered_once_while_sync_is_turned_on_and_off() {
    let scene = Scene::new();
    let id = scene.hook("repoId: $id, events: REPO_UPDATE");
    for round in 0..8 {
        scene.alice.update(&scene.repo, &format!(r#"description: "{round}""#)).value();
        edit(&scene.alice, &id, &format!("sync: {}", round % 2 == 0)).value();
    }
    assert_eq!(column(&scene.deliveries(&id), "event"), ["REPO_UPDATE"; 8]);
}

#[test]
fn bad_input_is_named_and_hooks_are_bounded() {
    let mut scene = Scene::new();
    let long = "x".repeat(256);
    for (config, refusal) in [
        (PUSHES.to_owned(), "INVALID repoId"),
        (format!("repoId: $id, {ACME}, {PUSHES}"), "INVALID repoId"),
        (format!(r#"organization: "alice", {PUSHES}"#), "NOT_FOUND"),
        ("repoId: $id, events: []".to_owned(), "INVALID events"),
        (format!(r#"repoId: $id, {PUSHES}, secret: """#), "INVALID secret"),
        (format!("repoId: $id, {PUSHES}, secret: {long:?}"), "INVALID secret"),
    ] {
        assert_eq!(scene.try_hook(&scene.alice, &config).refusal(), refusal, "{config}");
    }
    let bare = format!("createHook(input: {{ {ACME}, {PUSHES}, url: {:?} }})", scene.receiver.url);
    assert_eq!(scene.alice.mutate(&format!("{bare} {{ id }}")).refusal(), "INVALID query");

    let mut id = Value::Null;
    for owner in ["repoId: $id", ACME] {
        let config = format!("{owner}, events: REPO_DELETED");
        for _ in 0..20 {
            id = scene.hook(&config);
        }
        assert_contains(&scene.try_hook(&scene.alice, &config).message(), "20 hooks");
    }
    for (changes, refusal) in [
        ("events: []", "INVALID events"),
        (r#"url: "demo""#, "INVALID url"),
        (r#"query: "{ missing }""#, "INVALID query"),
        (r#"query: "mutation { deleteHook(id: 1) { id } }""#, "INVALID query"),
    ] {
        assert_eq!(edit(&scene.alice, &id, changes).refusal(), refusal, "{changes}");
    }
    assert_eq!(redeliver(&scene.alice, &id, &json!("none")).refusal(), "NOT_FOUND");

    scene.server.restart_with(&[("allow-private-targets", "false")]);
    let loopback = format!("url: {:?}", scene.receiver.url);
    assert_eq!(edit(&scene.alice, &id, &loopback).refusal(), "INVALID url");
    assert_eq!(scene.try_hook(&scene.alice, &format!("{ACME}, {PUSHES}")).refusal(), "INVALID url");
}

#[test]
fn hooks_and_webhooks_do_not_find_each_other() {
    let scene = Scene::new();
    let Scene { alice, repo, receiver, .. } = &scene;
    let hooks =
        [scene.hook(&format!("repoId: $id, {PUSHES}")), scene.hook(&format!("{ACME}, {PUSHES}"))];
    let nosy = format!("uuid }} {} version {{ major", repo.select("hooks { totalCount }"));
    let webhook = alice.git_hook(repo, receiver, PUSHES, &nosy);
    let lists = format!("gitWebhooks(repositoryID: {}) {{ totalCount }}", repo.id);
    let lists =
        format!("{lists} userWebhooks {{ totalCount }} {}", repo.select("hooks { totalCount }"));
    let expected = json!({
        "gitWebhooks": { "totalCount": 1 },
        "userWebhooks": { "totalCount": 0 },
        "repository": { "hooks": { "totalCount": 1 } },
    });
    assert_eq!(alice.query(&lists).data(), expected);
    assert_eq!(alice.fetch("/api/~acme/repos/demo/webhooks")["total"], 0);
    for id in hooks {
        for mutation in ["deleteGitWebhook", "deleteUserWebhook"] {
            assert_eq!(
                alice.mutate(&format!("{mutation}(id: {id}) {{ id }}")).refusal(),
                "NOT_FOUND"
            );
        }
    }
    assert_eq!(delete(alice, &webhook).refusal(), "NOT_FOUND");
    let sample = format!("gitWebhook(id: {webhook}) {{ sample(event: GIT_POST_RECEIVE) }}");
    assert_contains(&text(&alice.query(&sample).value()["sample"]), "a webhook cannot read hooks");
}
