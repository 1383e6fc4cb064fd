//! Making, listing and deleting GraphQL webhooks.

use super::*;

const FIELDS: &str = "__typename id url events query client { uuid }";

#[test]
fn a_webhook_is_listed_found_and_deleted_in_its_own_family() {
    let scene = Scene::new();
    let Scene { alice, repo, receiver, .. } = &scene;
    let git = scene.hook(PUSHES, "uuid");
    let user = alice.user_hook(receiver, "events: [REPO_DELETED, REPO_DELETED]", "uuid");
    let git_list = format!("gitWebhooks(repositoryID: {})", repo.id);
    for (family, list, id, other, event) in [
        ("Git", &*git_list, &git, &user, "GIT_POST_RECEIVE"),
        ("User", "userWebhooks", &user, &git, "REPO_DELETED"),
    ] {
        let expected = json!({
            "__typename": format!("{family}WebhookSubscription"), "id": id, "url": receiver.url,
            "events": [event], "query": "{ webhook { uuid } }", "client": null,
        });
        let field = format!("{}Webhook", family.to_lowercase());
        let find = |id| alice.query(&format!("{field}(id: {id}) {{ {FIELDS} }}")).value();
        let delete = |id| alice.mutate(&format!("delete{family}Webhook(id: {id}) {{ {FIELDS} }}"));
        let listed = alice.query(&format!("{list} {{ cursor results {{ {FIELDS} }} }}")).value();
        assert_eq!(listed, json!({ "cursor": null, "results": [expected] }));
        assert_eq!(find(id), expected);
        assert_eq!(find(other), Value::Null);
        assert_eq!(delete(other).refusal(), "NOT_FOUND");
        assert_eq!(delete(id).value(), expected);
        assert_eq!(find(id), Value::Null);
    }
    scene.push_and_settle();
    assert!(receiver.try_take().is_none());
}

#[test]
fn webhooks_page_from_the_oldest_and_deliveries_from_the_newest() {
    let Scene { alice, repo, receiver, .. } = &Scene::new();
    let first = alice.user_hook(receiver, "events: REPO_UPDATE", REPOSITORY);
    let more = (0..26).map(|_| alice.user_hook(receiver, "events: REPO_DELETED", "uuid"));
    let ids =
        Value::from_iter([first.clone()].into_iter().chain(more).map(|id| json!({ "id": id })));
    assert_eq!(alice.all("userWebhooks(cursor: $cursor) { cursor results { id } }"), ids);

    let sent = (0..27).map(|number| {
        alice.update(repo, &format!(r#"description: "{number}""#)).value();
        receiver.take().body
    });
    let mut sent = Vec::from_iter(sent);
    sent.reverse();
    let deliveries = "deliveries(cursor: $cursor) { cursor results { requestBody } }";
    let listed = alice.all(&format!("userWebhook(id: {first}) {{ {deliveries} }}"));
    assert_eq!(column(&listed, "requestBody"), sent);
}

#[test]
fn a_bad_subscription_is_refused_by_the_field_at_fault() {
    let Scene { alice, repo, receiver, .. } = &Scene::new();
    let create = |field: &str, value: &Value| {
        let mut config = json!({
            "repositoryID": repo.id, "url": receiver.url, "events": ["GIT_POST_RECEIVE"],
            "query": "{ webhook { uuid } }",
        });
        config[field] = value.clone();
        let document = "mutation ($c: GitWebhookInput!) { createGitWebhook(config: $c) { id } }";
        alice.graphql(document, json!({ "c": config }))
    };
    for (field, value) in [
        ("url", json!("not an address")),
        ("url", json!(receiver.url.replace("http", "ftp"))),
        ("url", json!("http://")),
        ("events", json!([])),
        ("events", json!(["GIT_POST_RECEIVE", "REPO_UPDATE"])),
        ("query", json!("")),
        ("query", json!("{ webhook {")),
        ("query", json!("{ webhook { nothing } }")),
        ("query", json!("mutation { deleteRepository(id: 1) { id } }")),
        ("query", json!("query ($id: Int!) { gitWebhook(id: $id) { id } }")),
        ("query", json!("query A { webhook { uuid } } query B { webhook { uuid } }")),
    ] {
        assert_eq!(create(field, &value).refusal(), format!("INVALID {field}"), "{value}");
    }
    assert_eq!(create("repositoryID", &json!(4242)).refusal(), "NOT_FOUND");
    let listed =
        alice.query(&format!("gitWebhooks(repositoryID: {}) {{ results {{ id }} }}", repo.id));
    assert_eq!(listed.value()["results"], json!([]));
}

#[test]
fn an_ordinary_request_has_no_event() {
    let scene = Scene::new();
    assert_contains(&scene.alice.query("webhook { uuid }").message(), "webhook");
}

#[test]
fn only_living_webhooks_count_towards_the_limit() {
    let mut scene = Scene::new();
    let brief = scene.server.token("alice", "--scopes repo:read --expires 1h");
    for _ in 0..50 {
        brief.user_hook(&scene.receiver, CHANGES, "uuid");
    }
    let config = format!(r#"url: {:?}, {CHANGES}, query: "{{ __typename }}""#, scene.receiver.url);
    let create = format!("createUserWebhook(config: {{ {config} }}) {{ id }}");
    assert_contains(&scene.alice.mutate(&create).message(), "50 webhooks");
    scene.server.restart_with(&[("clock-ahead", "2h")]);
    scene.alice.mutate(&create).value();
}
