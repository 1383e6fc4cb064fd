//! sourcehut's REST webhooks.

use super::*;

const OF_USER: &str = "/api/user/webhooks";
const OF_REPO: &str = "/api/~alice/repos/demo/webhooks";

impl Scene {
    /// Subscribes the receiver as Alice, and returns the webhook's path.
    #[track_caller]
    fn rest_hook(&self, list: &str, events: &[&str]) -> String {
        let body = json!({ "url": self.receiver.url, "events": events });
        let made = self.alice.rest(&format!("POST {list} {body}")).json(201);
        assert_includes(&made, body);
        let path = format!("{list}/{}", made["id"]);
        assert_eq!(self.alice.fetch(&path), made);
        assert_eq!(self.alice.fetch(list)["results"][0], made);
        path
    }

    /// Waits until the delivery at `path` shows this status, and returns it.
    #[track_caller]
    fn recorded(&self, path: &str, status: i32) -> Value {
        let mut record = Value::Null;
        eventually("the outcome is recorded", || {
            record = self.alice.fetch(path);
            record["response_status"] == status
        });
        record
    }
}

#[test]
fn changes_to_repositories_are_sent_as_bare_resources() {
    let scene = Scene::new();
    let Scene { alice, receiver, .. } = &scene;
    let hook = scene.rest_hook(OF_USER, &["repo:create", "repo:update", "repo:delete"]);
    let assert_sent = |event: &str, resource: &Value| {
        let post = receiver.take();
        post.verify(alice);
        assert_eq!((post.header("x-webhook-event"), &post.json()), (event, resource));
    };
    scene.push();
    let created = alice.rest(r#"POST /api/repos {"name": "new"}"#).json(201);
    assert_sent("repo:create", &created);
    assert_sent("repo:update", &alice.rest(r#"PUT /api/repos/new {"name": "newer"}"#).json(200));
    alice.check(&[("204", "DELETE /api/repos/newer")]);
    assert_sent("repo:delete", &json!({ "id": created["id"] }));

    let listed = alice.fetch(&format!("{hook}/deliveries"));
    assert_eq!(column(&listed, "event"), ["repo:delete", "repo:update", "repo:create"]);
    assert_includes(&listed, json!({ "total": 3, "next": null, "results_per_page": 50 }));
}

#[test]
fn a_push_is_sent_with_its_commits_tags_and_options() {
    let scene = Scene::new();
    let Scene { alice, git, receiver, .. } = &scene;
    scene.rest_hook(OF_REPO, &["repo:post-update"]);
    scene.commit();
    git.run("tag --message=Release v1");
    git.run(&format!("push -o ci=skip -o quiet {} trunk v1", scene.remote()));
    let log = alice.fetch("/api/repos/demo/log")["results"].take();
    let post = receiver.take();
    assert_eq!(post.header("x-webhook-event"), "repo:post-update");
    uuid::Uuid::parse_str(&text(&post.json()["push"])).unwrap();
    let tag = json!({ "name": "v1", "message": "Release\n" });
    assert_includes(
        &post.json(),
        json!({
            "pusher": { "canonical_name": "~alice", "name": "alice" },
            "push-options": { "ci": "skip", "quiet": "" },
            "refs": [
                { "name": "refs/heads/trunk", "annotated_tag": null, "old": log[1], "new": log[0] },
                { "name": "refs/tags/v1", "annotated_tag": tag, "old": null, "new": log[0] },
            ],
        }),
    );

    git.run(&format!("push {} :v1", scene.remote()));
    let deleted = json!([{ "name": "refs/tags/v1", "old": log[0], "new": null }]);
    assert_includes(&receiver.take().json()["refs"], deleted);
    git.run("tag blob HEAD:README.md");
    git.run(&format!("push {} blob", scene.remote()));
    assert_includes(
        &receiver.take().json()["refs"],
        json!([{ "name": "refs/tags/blob", "new": null }]),
    );
}

#[test]
fn a_delivery_is_recorded_and_can_be_sent_again() {
    let scene = Scene::new();
    let Scene { alice, receiver, .. } = &scene;
    for (list, event) in [(OF_REPO, "repo:post-update"), (OF_USER, "repo:create")] {
        let hook = scene.rest_hook(list, &[event]);
        receiver.reply("410 Gone", "who?");
        scene.push();
        alice.create(event.trim_start_matches("repo:"), "PUBLIC");
        let first = receiver.take();
        let uuid = first.header("x-webhook-delivery");
        let path = format!("{hook}/deliveries/{uuid}");
        let record = scene.recorded(&path, 410);
        let expected = json!({
            "id": uuid, "event": event, "url": receiver.url, "payload": first.body, "response": "who?",
        });
        assert_includes(&record, expected);
        assert_contains(&text(&record["payload_headers"]), first.header("x-payload-signature"));
        assert_contains(&text(&record["response_headers"]).to_lowercase(), "content-length: 4");

        receiver.reply("200 OK", "");
        assert_eq!(alice.rest(&format!("POST {path}/redeliver")).json(200), json!({}));
        let second = receiver.take();
        second.verify(alice);
        assert_eq!(second.body, first.body);
        assert_ne!(second.header("x-payload-nonce"), first.header("x-payload-nonce"));
        let record = scene.recorded(&path, 200);
        assert_eq!(alice.fetch(&format!("{hook}/deliveries"))["results"], json!([record]));
        alice.check(&[
            ("404", &format!("GET {hook}/deliveries/nothing")),
            ("204", &format!("DELETE {hook}")),
            ("404", &format!("GET {hook}")),
            ("404", &format!("POST {path}/redeliver")),
        ]);
    }
}

#[test]
fn a_delivery_without_an_answer_is_pending_or_failed() {
    let scene = Scene::new();
    let hook = scene.rest_hook(OF_REPO, &["repo:post-update"]);
    let newest = || scene.alice.fetch(&format!("{hook}/deliveries"))["results"][0].take();
    scene.receiver.go_down();
    scene.push();
    eventually("the attempt fails", || newest()["response_status"] == -1);
    scene.receiver.stall();
    scene.push();
    assert_eq!(newest()["response_status"], -2);
}

#[test]
fn a_webhook_belongs_to_its_token_and_its_place() {
    let scene = Scene::new();
    scene.alice.create("other", "PUBLIC");
    let hook = scene.rest_hook(OF_REPO, &["repo:post-update"]);
    let again = scene.server.token("alice", &format!("--scopes {ALL_SCOPES}"));
    for caller in [again, scene.collaborator("bob", "ADMIN")] {
        assert_eq!(caller.fetch(OF_REPO)["total"], 0);
        for call in
            [format!("GET {hook}"), format!("GET {hook}/deliveries"), format!("DELETE {hook}")]
        {
            caller.check(&[("404", &call)]);
        }
    }
    scene.alice.check(&[
        ("404", &format!("GET {}", hook.replace("demo", "other"))),
        ("404", &format!("GET {}", hook.replace(OF_REPO, OF_USER))),
        ("200", "PUT /api/repos/demo {\"name\": \"renamed\"}"),
        ("200", &format!("GET {}", hook.replace("demo", "renamed"))),
    ]);
}

#[test]
fn a_bad_subscription_is_refused_by_the_field_at_fault() {
    let Scene { alice, receiver, .. } = &Scene::new();
    let post = |list, url: &str, events: &[&str]| {
        format!("POST {list} {}", json!({ "url": url, "events": events }))
    };
    alice.check(&[
        ("400 url", &post(OF_USER, "not an address", &["repo:create"])),
        ("400 events", &post(OF_USER, &receiver.url, &[])),
        ("400 events", &post(OF_USER, &receiver.url, &["repo:explode"])),
        ("400 events", &post(OF_USER, &receiver.url, &["repo:post-update"])),
        ("400 events", &post(OF_REPO, &receiver.url, &["repo:create"])),
    ]);
}

#[test]
fn the_scope_that_the_document_names_is_enough_for_a_whole_payload() {
    let scene = Scene::new();
    for (scope, list, event, key) in [
        ("data:read", OF_REPO, "repo:post-update", "pusher"),
        ("info:read", OF_USER, "repo:create", "owner"),
    ] {
        let (caller, receiver) =
            (scene.server.token("alice", &format!("--scopes {scope}")), Receiver::start());
        let body = json!({ "url": receiver.url, "events": [event] });
        caller.rest(&format!("POST {list} {body}")).json(201);
        scene.push();
        scene.alice.create(key, "PRIVATE");
        assert_eq!(receiver.take().json()[key]["name"], "alice");
    }
}
