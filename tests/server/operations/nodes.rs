//! Several servers on one database and one volume.

use std::{collections::BTreeSet, thread};

use super::*;

/// Two nodes that start at the same moment on an empty database.
fn two_nodes() -> [Server; 2] {
    let mut first = Server::on_postgres();
    first.set("allow-private-targets", "true").set("public-url", "http://git.example");
    first.set("maintenance-delay", "0s").set("max-request-time", "5m");
    let mut nodes = [first.another_node(), first];
    thread::scope(|scope| nodes.iter_mut().for_each(|node| drop(scope.spawn(|| node.serve("")))));
    nodes
}

fn at(node: &Server, caller: &Caller) -> Caller {
    node.anonymous().with_token(caller.token())
}

fn assert_64_writers_lose_nothing(nodes: &[Server]) {
    let alice = nodes[0].user("alice");
    let repo = alice.create("demo", "PRIVATE");
    Git::with_readme().push(&alice.remote(&repo));
    let callers: Vec<_> = nodes.iter().map(|node| at(node, &alice)).collect();
    let writers = Writers::new(64, &repo);
    writers.work(&callers, || writers.await_writes(4));
    assert_eq!(writers.promises().failures, [""; 0]);
    writers.promises().assert_kept(&alice, &repo);
    for node in nodes {
        assert_eq!(node.log().lines().find(|line| line.contains("ERROR")), None);
    }
    assert_clean(&nodes[0]);
}

#[test]
fn one_node_takes_64_writers() {
    let settings = [("maintenance-delay", "0s"), ("max-request-time", "5m")];
    assert_64_writers_lose_nothing(&[Server::start_with(&settings)]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn two_nodes_take_64_writers() {
    assert_64_writers_lose_nothing(&two_nodes());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn nodes_share_one_first_start_and_their_keys_tokens_and_events() {
    let nodes @ [a, b] = &two_nodes();
    assert_eq!(nodes.iter().filter(|node| node.stdout().contains("spn_")).count(), 1);
    let alice = a.user("alice");
    let (there, repo) = (at(b, &alice), alice.create("demo", "PRIVATE"));
    assert_eq!(alice.query("webhookPublicKey").value(), there.query("webhookPublicKey").value());

    let (mut socket, git) = (Socket::following(b, &there, &repo), Git::with_readme());
    git.push(&alice.remote(&repo));
    assert_eq!(socket.event()["updates"][0]["new"]["id"], git.id("HEAD"));
    assert_eq!(there.read(&repo, "empty").value()["empty"], false);

    let id = &alice.query("tokens { results { id } }").value()["results"][0]["id"];
    alice.mutate(&format!("revokeToken(id: {id}) {{ id }}")).value();
    assert_eq!(there.query("me { id }").status, 401);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn what_a_deleted_user_had_ends_on_the_other_node() {
    let [a, b] = &two_nodes();
    crate::people::assert_deletion_ends_everything(a, b);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_rename_and_a_token_s_last_use_reach_the_other_node() {
    let [a, mut b] = two_nodes();
    let alice = a.user("alice");
    let (bot, repo) = (a.token("alice", "--scopes info:read"), alice.create("demo", "PRIVATE"));
    let found = || at(&b, &bot).find(&repo.path).map(|repo| repo.path);
    assert_eq!(found().unwrap(), "alice/demo");
    a.cli("user rename alice alicia").ok();
    assert_eq!(found().unwrap(), "alicia/demo");
    a.user("alice");
    assert_eq!(found(), None);
    b.stop();
    assert!(
        alice.query("tokens { results { lastUsed } }").value()["results"][0]["lastUsed"]
            .is_string()
    );
}

fn next_uuid(receiver: &Receiver) -> String {
    text(&receiver.take().payload()["uuid"])
}

/// Waits until no delivery of the webhook is under way or due, and checks that none came again.
#[track_caller]
fn assert_nothing_more_is_sent(caller: &Caller, webhook: &Value, receiver: &Receiver) {
    let query =
        format!("userWebhook(id: {webhook}) {{ deliveries {{ results {{ nextAttempt }} }} }}");
    eventually("every answer is recorded", || {
        let deliveries = &caller.query(&query).value()["deliveries"]["results"];
        deliveries.as_array().unwrap().iter().all(|delivery| delivery["nextAttempt"].is_null())
    });
    assert_eq!(receiver.try_take().map(|post| post.body), None);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_job_runs_once_and_outlives_the_node_that_held_it() {
    let [mut a, mut b] = two_nodes();
    let (alice, receiver) = (a.user("alice"), Receiver::start());
    let webhook = alice.user_hook(&receiver, "events: REPO_CREATED", "uuid");
    for (number, node) in (0..12).zip([&a, &b].iter().cycle()) {
        at(node, &alice).create(&format!("alice/r{number}"), "PRIVATE");
    }
    assert_eq!(BTreeSet::from_iter((0..12).map(|_| next_uuid(&receiver))).len(), 12);
    assert_nothing_more_is_sent(&alice, &webhook, &receiver);

    // Alone for a moment, so that it is the one that holds the job.
    b.stop();
    receiver.stall();
    alice.create("last", "PRIVATE");
    let held = next_uuid(&receiver);
    receiver.reply("200 OK", "");
    b.serve("");
    a.kill();
    assert_eq!(next_uuid(&receiver), held);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_node_that_starts_does_not_repeat_what_another_is_sending() {
    let [a, mut b] = two_nodes();
    let (alice, receiver) = (a.user("alice"), Receiver::start());
    let webhook = alice.user_hook(&receiver, "events: REPO_CREATED", "uuid");
    b.stop();
    receiver.defer();
    let repo = alice.create("demo", "PRIVATE");
    receiver.take();
    b.serve("");
    // Work for the new node, by the end of which it has long looked at the queue.
    Git::with_readme().push(&at(&b, &alice).remote(&repo));
    receiver.reply("200 OK", "");
    assert_nothing_more_is_sent(&alice, &webhook, &receiver);
}
