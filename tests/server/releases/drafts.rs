//! What readers learn of releases, and that they learn nothing of drafts.

use super::*;

const EVENT: &str = "... on ReleaseEvent { action tag release { name assets { totalCount } } }";

fn past_events(caller: &Caller, repo: &Repo) -> Value {
    let page = format!("{{ results {{ {EVENT} }} }}");
    caller.query(&format!("activity(repoId: {}, events: RELEASE) {page}", repo.id)).value()
}

#[test]
fn a_draft_and_its_assets_exist_only_for_writers() {
    let scene @ Scene { server, alice, bob, repo, .. } = &Scene::new();
    let draft = scene.create(r#"tag: "v1", draft: true"#).value();
    let asset = alice.upload_asset(&draft["id"], "app.zip", b"abc").value();
    let signs = |caller: &Caller| {
        let fields = r#"releases { totalCount results { id } } release(tag: "v1") { id }"#;
        let found = caller.read(repo, &format!("{fields} diskUsage {{ artifacts }}")).value();
        let node =
            |it: &Value| caller.query(&format!("node(nodeId: {}) {{ nodeId }}", it["nodeId"]));
        [
            found["releases"]["totalCount"] == 1,
            found["releases"]["results"] != json!([]),
            !found["release"].is_null(),
            found["diskUsage"]["artifacts"] == 3,
            !node(&draft).value().is_null(),
            !node(&asset).value().is_null(),
            caller.get(&text(&asset["url"])).status() != 404,
        ]
    };
    let assert_hidden = || {
        assert_eq!(signs(&server.token("alice", "--scopes repo:read")), [true; 7]);
        assert_eq!([signs(bob), signs(&server.anonymous())], [[false; 7]; 2]);
        let remove = bob.mutate(&format!("deleteArtifact(id: {}) {{ id }}", asset["id"]));
        let upload = bob.upload_asset(&draft["id"], "app.zip", b"");
        let refusals = [update(bob, &draft, "draft: false"), delete(bob, &draft), upload, remove];
        assert_eq!(refusals.map(|reply| reply.refusal()), ["NOT_FOUND"; 4]);
    };
    assert_hidden();
    assert_eq!(past_events(bob, repo)["results"], json!([]));

    update(alice, &draft, "draft: false").value();
    assert_eq!(signs(bob), [true; 7]);
    assert_eq!(update(bob, &draft, "draft: true").refusal(), "FORBIDDEN");
    update(alice, &draft, "draft: true").value();
    assert_hidden();
}

#[test]
fn events_tell_of_published_releases_alone() {
    let scene @ Scene { server, alice, bob, repo, .. } = &Scene::new();
    let (webhook, hook) = (Receiver::start(), Receiver::start());
    let id = bob.git_hook(repo, &webhook, "events: RELEASE", EVENT);
    let query = format!("{{ webhook {{ {EVENT} }} }}");
    let input = format!("repoId: $id, url: {:?}, query: {query:?}, events: RELEASE", hook.url);
    alice.change(repo, &format!("createHook(input: {{ {input} }}) {{ id }}")).value();
    let document =
        format!("subscription {{ events(repoId: {}, events: RELEASE) {{ {EVENT} }} }}", repo.id);
    let mut socket = Socket::subscribed(server, bob, &document);
    let mut expect = |action: &str, release: Value| {
        let event = json!({ "action": action, "tag": "v1", "release": release });
        let heard = [webhook.take().payload(), hook.take().payload(), socket.event()];
        heard.iter().for_each(|payload| assert_eq!(*payload, event));
    };
    let named = |name: &str| json!({ "name": name, "assets": { "totalCount": 1 } });

    let release = scene.create(r#"tag: "secret", draft: true"#).value();
    alice.upload_asset(&release["id"], "app.zip", b"abc").value();
    update(alice, &release, r#"name: "One""#).value();
    update(alice, &release, r#"tag: "v1", draft: false"#).value();
    expect("PUBLISHED", named("One"));
    update(alice, &release, r#"name: "One""#).value();
    update(alice, &release, r#"name: "First""#).value();
    expect("EDITED", named("First"));
    let sample = bob.query(&format!("gitWebhook(id: {id}) {{ sample(event: RELEASE) }}"));
    assert_contains(&text(&sample.value()["sample"]), "First");
    update(alice, &release, r#"tag: "secret", name: "secret", draft: true"#).value();
    expect("UNPUBLISHED", Value::Null);
    let past = past_events(bob, repo);
    assert_eq!(column(&past, "action"), ["PUBLISHED", "EDITED", "UNPUBLISHED"]);
    assert!(!past.to_string().contains("secret"), "{past}");
    assert_eq!(column(&past_events(alice, repo), "release/name"), ["secret"; 3]);

    update(alice, &release, r#"tag: "v1", name: "Again", draft: false"#).value();
    expect("PUBLISHED", named("Again"));
    delete(alice, &release).value();
    expect("DELETED", Value::Null);
}
