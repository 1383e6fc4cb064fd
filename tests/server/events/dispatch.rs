//! A write records one event, and its deliveries are queued and recorded in batches.

use super::*;

const PUSHES: &str = "events: GIT_POST_RECEIVE";

fn commit(caller: &Caller, repo: &Repo, path: usize) -> Value {
    let changes = format!(r#"changes: [{{ path: "{path}", text: "" }}]"#);
    let commit = format!(r#"createCommit(repoId: $id, branch: "trunk", message: "m", {changes})"#);
    caller.change(repo, &format!("{commit} {{ id }}")).value()["id"].take()
}

#[test]
fn fifty_webhooks_share_their_writes() {
    let server = server_that_logs_sql();
    server.cap_memory();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let repo = alice.create("demo", "PUBLIC");
    let receivers = Vec::from_iter((0..50).map(|_| Receiver::start()));
    for receiver in &receivers {
        bob.git_hook(&repo, receiver, PUSHES, "... on GitEvent { updates { new { id } } }");
    }

    let statements = LogTail::from_now(&server);
    let commits = Vec::from_iter((0..4).map(|path| commit(&alice, &repo, path)));
    for receiver in &receivers {
        for id in &commits {
            assert_eq!(receiver.take().payload()["updates"][0]["new"]["id"], *id);
        }
    }
    eventually("all is recorded", || {
        server.anonymous().get("/metrics").text().unwrap().contains("spinney_jobs_due 0")
    });
    assert!(receivers.iter().all(|receiver| receiver.try_take().is_none()));
    assert_eq!(statements.count(r#"INSERT INTO "events""#), 4);
    // One write for each of the 200 deliveries would be over this already.
    let writes: usize =
        ["INSERT ", "UPDATE \"", "DELETE "].map(|it| statements.count(it)).iter().sum();
    assert!(writes < 200, "{writes} writes");

    // The write's own transaction: from its event to the end of its intent.
    for rest in statements.text().split(r#"INSERT INTO "events""#).skip(1) {
        let (transaction, _) = rest.split_once(r#"DELETE FROM "ref_intents""#).unwrap();
        assert!(!transaction.contains("INSERT"), "{transaction}");
    }
}

#[test]
fn pending_events_are_sent_once_and_in_order_to_the_webhooks_made_before_them() {
    let mut server = Server::importer();
    let alice = server.user("alice");
    let [early, late] = [Receiver::start(), Receiver::start()];
    let name = "... on RepositoryEvent { repository { name } }";
    alice.user_hook(&early, "events: REPO_CREATED", name);
    let late_id = alice.user_hook(&late, "events: REPO_CREATED", name);
    server.stop();
    let git = Git::with_readme();
    for name in ["alice/a", "alice/b"] {
        server.cli("import").arg(git.path()).arg(name).ok();
    }
    // A webhook that is made while events are pending gets a higher id than they know.
    server.sql(&format!("UPDATE webhooks SET id = id + 100 WHERE id = {late_id}"));

    // Later than events are kept.
    server.restart_with(&[("clock-ahead", "2h"), ("activity-retention", "1s")]);
    alice.create("c", "PRIVATE");
    for name in ["a", "b", "c"] {
        assert_eq!(early.take().payload()["repository"]["name"], name);
    }
    assert_eq!(late.take().payload()["repository"]["name"], "c");
}

#[test]
fn readers_cannot_pile_webhooks_on_a_repository() {
    let mut server = Server::importer();
    let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| server.user(name));
    server.user("dave");
    let dave = server.token("dave", "--scopes repo:read --expires 1h");
    let (repo, receiver) = (alice.create("demo", "PUBLIC"), Receiver::start());
    for reader in [&bob, &dave].repeat(50) {
        reader.git_hook(&repo, &receiver, PUSHES, "uuid");
    }
    let config = format!(r#"url: {:?}, {PUSHES}, query: "{{ __typename }}""#, receiver.url);
    let create = format!("createGitWebhook(config: {{ repositoryID: $id, {config} }}) {{ id }}");
    assert_contains(&carol.change(&repo, &create).message(), "has 100 webhooks already");
    alice.change(&repo, &create).value();

    server.restart_with(&[("clock-ahead", "2h")]);
    carol.change(&repo, &create).value();
}
