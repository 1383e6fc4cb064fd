//! No event is lost: retries, crashes, and receivers that misbehave.

use std::{collections::BTreeSet, fs, os::unix::fs::PermissionsExt, process::Stdio};

use super::*;

#[test]
fn every_push_arrives_after_the_receiver_and_the_server_come_back() {
    let mut scene = Scene::new();
    scene.hook(PUSHES, TIPS);
    scene.receiver.go_down();
    let mut awaited = BTreeSet::new();
    for _ in 0..3 {
        scene.server.restart_with(&[]);
        awaited.extend([scene.push(), scene.push()]);
        scene.server.kill();
    }
    scene.receiver.reply("200 OK", "");
    // A delivery that was under way is held by a lease, which this outlasts.
    scene.server.restart_with(&[("clock-ahead", "1m")]);
    while !awaited.is_empty() {
        let post = scene.receiver.take();
        post.verify(&scene.alice);
        awaited.remove(&tip(&post));
    }
}

#[test]
fn a_ref_that_moved_just_before_a_crash_gets_its_event() {
    let mut scene = Scene::new();
    let id =
        scene.hook(PUSHES, &format!("{TIPS} ... on GitEvent {{ pusher {{ canonicalName }} }}"));
    // git runs this once the ref has moved, and before it tells the server.
    let (script, held) =
        (scene.server.data().join("hooks/reference-transaction"), scene.server.file("held"));
    let wait = format!("touch {held:?}; while [ -e {held:?} ]; do sleep 0.1; done");
    fs::write(&script, format!("#!/bin/sh\nif [ $1 = committed ]; then {wait}; fi\n")).unwrap();
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();

    let pushed = scene.commit();
    let mut push = scene.git.command(&format!("push {} trunk", scene.remote()));
    let mut push = push.stderr(Stdio::null()).spawn().unwrap();
    eventually("the ref has moved", || held.exists());
    assert_eq!(scene.deliveries(&id), json!([]));
    scene.server.kill();
    fs::remove_file(script).unwrap();
    fs::remove_file(held).unwrap();
    push.wait().unwrap();

    scene.server.restart_with(&[]);
    let post = scene.receiver.take();
    assert_eq!(tip(&post), pushed);
    assert_eq!(post.payload()["pusher"]["canonicalName"], "~alice");
}

#[test]
fn a_retry_sends_the_same_payload_signed_afresh() {
    let scene = Scene::new();
    let id = scene.hook(PUSHES, "... on GitEvent { repository { topics HEAD { target } } }");
    scene.receiver.reply("503 Service Unavailable", "later");
    scene.push();
    let first = scene.receiver.take();
    assert_eq!(scene.answered(&id, 503)["responseBody"], "later");
    scene.alice.change(&scene.repo, r#"setTopics(repoId: $id, topics: ["new"]) { id }"#).value();
    scene.receiver.reply("204 No Content", "");

    let second = scene.receiver.take();
    second.verify(&scene.alice);
    assert_eq!(second.body, first.body);
    assert_eq!(second.header("x-webhook-delivery"), first.header("x-webhook-delivery"));
    assert_ne!(second.header("x-payload-nonce"), first.header("x-payload-nonce"));
    scene.answered(&id, 204);
    assert_eq!(column(&scene.deliveries(&id), "event"), ["GIT_POST_RECEIVE"]);
}

#[test]
fn only_passing_failures_are_retried_and_no_redirect_is_followed() {
    let mut scene = Scene::new();
    let statuses = [307, 400, 404, 408, 429, 500];
    let hooks = statuses.map(|status| {
        let receiver = Receiver::start();
        receiver.reply(&format!("{status} No\r\nLocation: {}", scene.receiver.url), "");
        (status, scene.alice.git_hook(&scene.repo, &receiver, PUSHES, "uuid"), receiver)
    });
    scene.push();
    for (status, id, receiver) in &hooks {
        scene.answered(id, *status);
        receiver.reply("200 OK", "");
    }
    scene.server.restart_with(&[]);
    let (final_ones, retried) = hooks.split_at(3);
    for (_, id, _) in retried {
        scene.answered(id, 200);
    }
    for (status, id, _) in final_ones {
        assert_eq!(scene.deliveries(id)[0]["responseStatus"], *status);
    }
    assert!(scene.receiver.try_take().is_none());
}

#[test]
fn a_delivery_is_tried_for_a_day_and_kept_for_a_month() {
    let mut scene = Scene::new();
    let id = scene.hook(PUSHES, "uuid");
    scene.receiver.reply("500 No", "");
    scene.push();
    scene.answered(&id, 500);
    for (later, status) in [("23h", 502), ("25h", 503)] {
        scene.server.stop();
        scene.receiver.reply(&format!("{status} No"), "");
        scene.server.restart_with(&[("clock-ahead", later)]);
        scene.answered(&id, status);
    }
    scene.server.stop();
    scene.receiver.reply("200 OK", "");
    scene.server.restart_with(&[("clock-ahead", "29d")]);
    scene.push();
    scene.answered(&id, 200);
    assert_eq!(scene.deliveries(&id)[1]["responseStatus"], 503);

    scene.server.restart_with(&[("clock-ahead", "31d")]);
    eventually("the old delivery is dropped", || scene.deliveries(&id)[1].is_null());
    assert_eq!(scene.deliveries(&id)[0]["responseStatus"], 200);
}

#[test]
fn a_silent_receiver_delays_neither_pushes_nor_other_receivers() {
    let scene = Scene::new();
    let silent = Receiver::start();
    silent.stall();
    for _ in 0..20 {
        scene.alice.git_hook(&scene.repo, &silent, PUSHES, "uuid");
    }
    scene.hook(PUSHES, TIPS);
    // Were the silent ones waited for, their time-outs would add up to far more than our patience.
    for _ in 0..8 {
        let pushed = scene.push();
        assert_eq!(tip(&scene.receiver.take()), pushed);
    }
}

#[test]
fn a_long_or_odd_reply_is_recorded_in_part() {
    let scene = Scene::new();
    let id = scene.hook(PUSHES, "uuid");
    scene.receiver.reply("200 OK", &format!("\0{}", "é".repeat(100_000)));
    scene.push();
    let kept = text(&scene.answered(&id, 200)["responseBody"]);
    assert!((32_000..=32_768).contains(&kept.matches('é').count()), "{} bytes", kept.len());
}

#[test]
fn private_addresses_are_refused_by_default() {
    let mut scene = Scene::new();
    let id = scene.hook(PUSHES, "uuid");
    let by_name = Receiver::start();
    let url = by_name.url.replace("127.0.0.1", "localhost");
    let create = |url: &str| {
        let config =
            format!(r#"repositoryID: $id, url: {url:?}, {PUSHES}, query: "{{ __typename }}""#);
        format!("createGitWebhook(config: {{ {config} }}) {{ id }}")
    };
    let named = scene.alice.change(&scene.repo, &create(&url)).value()["id"].take();
    scene.server.restart_with(&[("allow-private-targets", "false")]);

    let refused = scene.alice.change(&scene.repo, &create(&scene.receiver.url));
    assert_eq!(refused.refusal(), "INVALID url");
    assert_contains(&refused.message(), "allow-private-targets");
    scene.push();
    for id in [id, named] {
        eventually("the guard refuses", || {
            scene.deliveries(&id)[0]["failure"].to_string().contains("allow-private-targets")
        });
    }
    assert!(scene.receiver.try_take().is_none() && by_name.try_take().is_none());
}
