//! A webhook has the rights of its creator and of the token that made it, and no others.

use super::*;

fn finds(caller: &Caller, id: &Value) -> bool {
    !caller.query(&format!("gitWebhook(id: {id}) {{ id }}")).value().is_null()
}

#[test]
fn a_payload_never_has_the_pushers_rights() {
    let scene = Scene::new();
    let bob = scene.collaborator("bob", "READ");
    let secret = scene.alice.create("secret", "PRIVATE").select("id");
    let event = "... on GitEvent { repository { access } pusher { ... on User { email } } }";
    bob.git_hook(
        &scene.repo,
        &scene.receiver,
        PUSHES,
        &format!("{event} }} {secret} me {{ username"),
    );
    scene.push();
    let data = json!({
        "webhook": { "repository": { "access": "RO" }, "pusher": { "email": "" } },
        "repository": null,
        "me": { "username": "bob" },
    });
    assert_eq!(scene.receiver.take().json(), json!({ "data": data }));
}

#[test]
fn a_payload_keeps_to_the_tokens_scopes_and_repositories() {
    let scene = Scene::new();
    let other = scene.alice.create("other", "PRIVATE");
    let narrow =
        scene.server.token("alice", "--scopes REPOSITORIES:RO,OBJECTS:RO --repo alice/demo");
    let selection = format!("event }} {} user(username: \"alice\") {{ email", other.select("id"));
    narrow.git_hook(&scene.repo, &scene.receiver, PUSHES, &selection);
    scene.push();
    let expected = json!({
        "data": { "webhook": { "event": "GIT_POST_RECEIVE" }, "repository": null, "user": null },
        "errors": [{ "extensions": { "code": "INSUFFICIENT_SCOPE", "scope": "PROFILE:RO" } }],
    });
    assert_includes(&scene.receiver.take().json(), expected);

    let changes = Receiver::start();
    let id = narrow.user_hook(&changes, CHANGES, REPOSITORY);
    scene.alice.update(&other, r#"description: "hidden""#).value();
    scene.alice.update(&scene.repo, r#"description: "shown""#).value();
    assert_eq!(changes.take().payload()["repository"]["description"], "shown");
    let recorded =
        narrow.query(&format!("userWebhook(id: {id}) {{ deliveries {{ results {{ event }} }} }}"));
    assert_eq!(column(&recorded.value()["deliveries"], "event"), ["REPO_UPDATE"]);
}

#[test]
fn only_its_creator_sees_a_webhook_and_only_with_as_wide_a_token() {
    let scene = Scene::new();
    let reader = scene.server.token("alice", "--scopes repo:read");
    let limited = scene.server.token("alice", &format!("--scopes {ALL_SCOPES} --repo alice/demo"));
    let wide = scene.hook(PUSHES, "uuid");
    let narrow = reader.git_hook(&scene.repo, &scene.receiver, PUSHES, "uuid");
    assert!(finds(&scene.alice, &narrow) && finds(&reader, &narrow));

    let list = format!("gitWebhooks(repositoryID: {}) {{ results {{ id }} }}", scene.repo.id);
    assert_eq!(reader.query(&list).value()["results"], json!([{ "id": narrow }]));
    let outsiders = [limited, scene.collaborator("bob", "ADMIN"), scene.server.admin()];
    for caller in &outsiders {
        assert_eq!(caller.query(&list).value()["results"], json!([]));
    }
    for caller in outsiders.iter().chain([&reader]) {
        assert!(!finds(caller, &wide));
        let delete = caller.mutate(&format!("deleteGitWebhook(id: {wide}) {{ id }}"));
        assert_eq!(delete.refusal(), "NOT_FOUND");
    }
}

#[test]
fn a_webhook_ends_with_its_token_its_role_or_its_user() {
    let mut scene = Scene::new();
    let subscribe = |caller: &Caller| caller.git_hook(&scene.repo, &scene.receiver, PUSHES, TIPS);
    let made = r#"createToken(scopes: ["repo:read"]) { secret token { id } }"#;
    let made = scene.alice.mutate(made).value();
    let revoked = subscribe(&scene.alice.with_token(&text(&made["secret"])));
    let expired = subscribe(&scene.server.token("alice", "--scopes repo:read --expires 1h"));
    let bob = scene.collaborator("bob", "READ");
    let removed = subscribe(&bob);
    subscribe(&scene.collaborator("carol", "READ"));
    let pushed = scene.push();
    for _ in 0..4 {
        assert_eq!(tip(&scene.receiver.take()), pushed);
    }

    scene.alice.mutate(&format!("revokeToken(id: {}) {{ id }}", made["token"]["id"])).value();
    let remove = r#"removeCollaborator(repoId: $id, username: "bob") { __typename }"#;
    scene.alice.change(&scene.repo, remove).value();
    scene.server.cli("user suspend carol").ok();
    scene.server.restart_with(&[("clock-ahead", "2h")]);
    scene.push_and_settle();
    assert!(!finds(&scene.alice, &revoked) && !finds(&scene.alice, &expired));
    assert!(!finds(&bob, &removed));
    assert!(scene.receiver.try_take().is_none());
}

#[test]
fn a_waiting_delivery_ends_with_the_right_to_it() {
    let mut scene = Scene::new();
    scene.collaborator("bob", "READ").git_hook(&scene.repo, &scene.receiver, PUSHES, TIPS);
    scene.receiver.reply("503 No", "");
    scene.push();
    scene.receiver.take();
    let remove = r#"removeCollaborator(repoId: $id, username: "bob") { __typename }"#;
    scene.alice.change(&scene.repo, remove).value();
    scene.server.stop();
    while scene.receiver.try_take().is_some() {}

    scene.server.restart_with(&[("clock-ahead", "5m")]);
    scene.push_and_settle();
    assert!(scene.receiver.try_take().is_none());
}
