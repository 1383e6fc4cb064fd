//! Webhooks that an application makes.

use super::*;

#[test]
fn a_webhook_outlives_its_access_token_and_ends_with_the_grant() {
    let mut scene = Scene::new();
    scene.server.restart_with(&[("allow-private-targets", "true")]);
    let (receiver, control) = (Receiver::start(), Receiver::start());
    let first = scene.tokens("repo:read");
    let id =
        scene.alice.with_token(&first.access).user_hook(&receiver, "events: REPO_CREATED", "event");
    let narrow = scene.server.token("alice", "--scopes info:read");
    narrow.user_hook(&control, "events: REPO_CREATED", "event");

    scene.server.restart_with(&[("clock-ahead", "2h")]);
    scene.alice.create("one", "PRIVATE");
    assert_eq!(receiver.take().payload()["event"], "REPO_CREATED");
    control.take();
    let second = Tokens::of(scene.app.refresh(&first.refresh, ""));
    let list = "userWebhooks { results { id client { uuid } } }";
    let own = json!([{ "id": id, "client": { "uuid": scene.app.id } }]);
    assert_eq!(scene.alice.with_token(&second.access).query(list).value()["results"], own);

    let grant = scene.alice.query("oauthGrants { results { id } }").value()["results"][0].take();
    scene.alice.mutate(&format!("revokeOAuthGrant(id: {}) {{ id }}", grant["id"])).value();
    scene.alice.create("two", "PRIVATE");
    control.take();
    assert_eq!(scene.alice.query(&format!("userWebhook(id: {id}) {{ id }}")).value(), Value::Null);
    assert!(receiver.try_take().is_none());
}

#[test]
fn an_application_makes_a_repositorys_hook_that_outlives_its_grant_but_no_organizations() {
    let mut scene = Scene::new();
    scene.server.restart_with(&[("allow-private-targets", "true")]);
    scene.server.cli("org add acme --owner alice").ok();
    let (repo, receiver) = (scene.alice.create("acme/demo", "PRIVATE"), Receiver::start());
    let application = scene.alice.with_token(&scene.tokens("repo:write").access);
    let create = |owner: &str| {
        let rest = r#"events: REPO_UPDATE, query: "{ webhook { event } }""#;
        let input = format!("{owner}, url: {:?}, {rest}", receiver.url);
        application.mutate(&format!("createHook(input: {{ {input} }}) {{ id }}"))
    };
    assert_contains(&create(r#"organization: "acme""#).message(), "an OAuth token cannot");
    create(&format!("repoId: {}", repo.id)).value();

    let grant = scene.alice.query("oauthGrants { results { id } }").value()["results"][0].take();
    scene.alice.mutate(&format!("revokeOAuthGrant(id: {}) {{ id }}", grant["id"])).value();
    scene.alice.update(&repo, r#"description: "changed""#).value();
    assert_eq!(receiver.take().payload()["event"], "REPO_UPDATE");
}
