//! What a GraphQL webhook is sent.

use super::*;

#[test]
fn a_push_is_sent_as_the_answer_to_the_query_and_signed() {
    let scene = Scene::new();
    let bob = scene.collaborator("bob", "WRITE");
    let update = "name ref { name target } old { id } new { id } diff log { results { id } }";
    let event =
        format!("repository {{ fullName }} pusher {{ canonicalName }} updates {{ {update} }}");
    let id = scene.hook(PUSHES, &format!("uuid event date ... on GitEvent {{ {event} }}"));
    let (old, middle, new) = (scene.git.id("HEAD"), scene.commit(), scene.commit());
    scene.git.push(&bob.remote(&scene.repo));

    let post = scene.receiver.take();
    let payload = post.payload();
    assert_includes(
        &payload,
        json!({
            "uuid": post.header("x-webhook-delivery"),
            "event": "GIT_POST_RECEIVE",
            "repository": { "fullName": "alice/demo" },
            "pusher": { "canonicalName": "~bob" },
            "updates": [{
                "name": "refs/heads/trunk",
                "ref": { "name": "refs/heads/trunk", "target": new },
                "old": { "id": old },
                "new": { "id": new },
                "log": { "results": [{ "id": new }, { "id": middle }] },
            }],
        }),
    );
    let diff = scene.git.run(&format!("diff --full-index {old} {new}"));
    assert_eq!(text(&payload["updates"][0]["diff"]).trim_end(), diff);
    chrono::DateTime::parse_from_rfc3339(&text(&payload["date"])).unwrap();

    assert_eq!(post.header("content-type"), "application/json");
    assert_eq!(post.header("x-webhook-event"), "GIT_POST_RECEIVE");
    let nonce = data_encoding::HEXLOWER.decode(post.header("x-payload-nonce").as_bytes());
    assert_eq!(nonce.unwrap().len(), 8);
    let anybody = scene.server.anonymous();
    post.verify(&anybody);
    let key = anybody.query("webhookPublicKey").value();
    assert_eq!(anybody.fetch("/query/api-meta.json")["webhook-pubkey"], key);

    let record = scene.answered(&id, 200);
    assert_includes(
        &record,
        json!({
            "uuid": payload["uuid"], "date": payload["date"], "event": "GIT_POST_RECEIVE",
            "requestBody": post.body, "responseBody": "thanks", "subscription": { "id": id },
        }),
    );
    assert_contains(&text(&record["responseHeaders"]).to_lowercase(), "content-length: 6");

    let again = format!("redeliverGitWebhook(id: {id}, uuid: {}) {{ id }}", payload["uuid"]);
    scene.alice.mutate(&again).value();
    assert_eq!(scene.receiver.take().body, post.body);
}

#[test]
fn created_and_deleted_refs_are_named() {
    let scene = Scene::new();
    let updates = "updates { name ref { name } old { id } new { __typename id } }";
    scene.hook(PUSHES, &format!("... on GitEvent {{ {updates} }}"));
    scene.git.run("tag --message=Release v1");
    let (name, id) = ("refs/tags/v1", scene.git.id("v1"));
    let update =
        |old, new| json!([{ "name": name, "ref": { "name": name }, "old": old, "new": new }]);

    scene.git.push(&scene.remote());
    let created = update(Value::Null, json!({ "__typename": "Tag", "id": id }));
    assert_eq!(scene.receiver.take().payload()["updates"], created);
    scene.git.run(&format!("push {} :{name}", scene.remote()));
    assert_eq!(
        scene.receiver.take().payload()["updates"],
        update(json!({ "id": id }), Value::Null)
    );
}

#[test]
fn the_log_of_a_merge_or_a_forced_push_is_what_git_calls_new() {
    let scene = Scene::new();
    let (git, root) = (&scene.git, scene.git.id("HEAD"));
    let old = scene.push();
    scene.hook(PUSHES, "... on GitEvent { updates { log { results { id } } } }");
    let assert_logged = |old: &str| {
        git.run(&format!("push --force {} trunk", scene.remote()));
        let logged = column(&scene.receiver.take().payload()["updates"][0]["log"], "id");
        assert_eq!(logged, git.lines(&format!("rev-list {old}..trunk")));
    };
    git.run(&format!("switch --create side {root}"));
    git.commit("side", "side");
    git.run("switch trunk");
    git.run("merge --no-edit side");
    assert_logged(&old);

    let old = git.id("HEAD");
    git.run(&format!("reset --hard {root}"));
    git.commit("other", "other");
    assert_logged(&old);
}

#[test]
fn the_log_of_a_new_ref_is_what_the_push_added() {
    let scene = Scene::new();
    let (git, gate) = (&scene.git, Receiver::start());
    git.run("switch --create side");
    git.commit("side", "side");
    git.run("switch trunk");
    scene.push();
    let selection = "... on GitEvent { updates { name log { totalCount results { id } } } }";
    scene.hook(PUSHES, selection);
    scene.alice.git_hook(&scene.repo, &gate, "events: GIT_PRE_RECEIVE, sync: true", selection);
    let assert_logged = |before: &str| {
        for receiver in [&gate, &scene.receiver] {
            for update in receiver.take().payload()["updates"].as_array().unwrap() {
                let added =
                    git.lines(&format!("rev-list {} --not {before} --", text(&update["name"])));
                assert_eq!(column(&update["log"], "id"), added, "{update}");
                assert_eq!(update["log"]["totalCount"], added.len());
            }
        }
    };
    git.run("tag --message=Old old trunk~1");
    git.run("switch --create topic");
    git.commit("topic", "topic");
    git.run("branch twin");
    git.run("merge --no-edit side");
    git.push(&scene.remote());
    assert_logged("trunk side");

    git.run("branch copy");
    let update = r#"{ name: "refs/heads/copy", target: "topic" }"#;
    let field = format!("updateRefs(repoId: $id, updates: [{update}]) {{ __typename }}");
    scene.alice.change(&scene.repo, &field).value();
    assert_logged("topic");
}

#[test]
fn a_repositorys_life_is_told_as_it_was_at_each_event() {
    let Scene { server, alice, receiver, .. } = &Scene::new();
    alice.user_hook(receiver, CHANGES, REPOSITORY);
    server.user("bob").create("unrelated", "PUBLIC");
    let repo = alice.create("first", "PUBLIC");
    alice.update(&repo, r#"name: "second", description: "Two", visibility: PRIVATE"#).value();
    alice.change(&repo, "deleteRepository(id: $id) { id }").value();

    let mut told = [(); 3].map(|()| receiver.take().payload());
    told.sort_by_key(|payload| text(&payload["event"]));
    let first = json!({ "name": "first", "description": null, "visibility": "PUBLIC" });
    let second = json!({ "name": "second", "description": "Two", "visibility": "PRIVATE" });
    let expected = [("REPO_CREATED", &first), ("REPO_DELETED", &second), ("REPO_UPDATE", &second)];
    assert_eq!(told, expected.map(|(event, repo)| json!({ "event": event, "repository": repo })));
}

#[test]
fn every_way_to_make_a_repository_is_an_event() {
    let scene = Scene::new();
    let Scene { alice, repo, receiver, .. } = &scene;
    alice.update(repo, "template: true").value();
    alice.user_hook(receiver, "events: REPO_CREATED", REPOSITORY);
    let assert_told = |name| assert_eq!(receiver.take().payload()["repository"]["name"], name);
    alice.change(repo, r#"forkRepository(repoId: $id, name: "forked") { id }"#).value();
    assert_told("forked");
    let generate =
        r#"generateRepository(templateId: $id, name: "made", visibility: PRIVATE) { id }"#;
    alice.change(repo, generate).value();
    assert_told("made");
    alice.import("imported", &scene.server.url("/alice/demo"), "");
    assert_told("imported");
    scene.git.push(&alice.remote_at("alice/pushed.git"));
    assert_told("pushed");
    let path = scene.git.path().display();
    scene.server.cli(&format!("import {path} alice/local")).ok();
    assert_told("local");
}

#[test]
fn a_push_updates_the_repository_whoever_pushed() {
    let scene = Scene::new();
    let bob = scene.collaborator("bob", "WRITE");
    scene.alice.user_hook(&scene.receiver, CHANGES, REPOSITORY);
    scene.commit();
    scene.git.push(&bob.remote(&scene.repo));
    let expected = json!({ "event": "REPO_UPDATE", "repository": { "name": "demo" } });
    assert_includes(&scene.receiver.take().payload(), expected);
}

#[test]
fn subscribers_share_an_events_id_and_may_ask_for_more_than_the_event() {
    let scene = Scene::new();
    let other = Receiver::start();
    scene.hook(PUSHES, "uuid");
    scene.alice.git_hook(&scene.repo, &other, PUSHES, "uuid } kind: __typename me { username");
    scene.push();
    let uuid = &scene.receiver.take().payload()["uuid"];
    let data =
        json!({ "webhook": { "uuid": uuid }, "kind": "Query", "me": { "username": "alice" } });
    assert_eq!(other.take().json(), json!({ "data": data }));
}

#[test]
fn a_sample_shows_a_payload_and_sends_nothing() {
    let scene = Scene::new();
    let sample = |field: String, event: &str| {
        let found = scene.alice.query(&format!("{field} {{ sample(event: {event}) }}")).value();
        serde_json::from_str::<Value>(&text(&found["sample"])).unwrap()["data"]["webhook"].take()
    };
    let id = scene.hook(PUSHES, TIPS);
    let update = json!({ "name": "refs/heads/trunk", "new": { "id": scene.git.id("HEAD") } });
    assert_eq!(sample(format!("gitWebhook(id: {id})"), "GIT_POST_RECEIVE")["updates"][0], update);
    assert_eq!(scene.deliveries(&id), json!([]));

    let id = scene.alice.user_hook(&scene.receiver, CHANGES, REPOSITORY);
    let expected = json!({ "event": "REPO_UPDATE", "repository": { "name": "demo" } });
    assert_includes(&sample(format!("userWebhook(id: {id})"), "REPO_UPDATE"), expected);
    let other_family = format!("userWebhook(id: {id}) {{ sample(event: GIT_POST_RECEIVE) }}");
    assert_eq!(scene.alice.query(&other_family).refusal(), "INVALID event");
}

#[test]
fn a_query_that_asks_for_its_own_sample_ends() {
    let scene = Scene::new();
    let own = "results { sample(event: GIT_POST_RECEIVE) }";
    scene.hook(PUSHES, &format!("event }} gitWebhooks(repositoryID: {}) {{ {own}", scene.repo.id));
    scene.push();
    assert_contains(
        &text(&scene.receiver.take().json()["errors"][0]["message"]),
        "cannot read webhooks",
    );
}
