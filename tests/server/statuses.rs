//! Commit statuses.

use crate::{imports::source, support::*};

/// Alice's public repository, with one commit.
fn site(settings: &[(&str, &str)]) -> (Server, Caller, Repo, Git) {
    let server = Server::start_with(settings);
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    (server, alice, repo, git)
}

fn set(caller: &Caller, repo: &Repo, arguments: &str) -> Reply {
    caller.change(repo, &format!("setCommitStatus(repoId: $id, {arguments}) {{ commit {{ id }} }}"))
}

#[track_caller]
fn report(caller: &Caller, repo: &Repo, context: &str, state: &str) {
    set(caller, repo, &format!(r#"commit: "HEAD", context: {context:?}, state: {state}"#)).value();
}

#[track_caller]
fn head(caller: &Caller, repo: &Repo, selection: &str) -> Value {
    let selection = format!("HEAD {{ commit {{ {selection} }} }}");
    caller.read(repo, &selection).value()["HEAD"]["commit"].take()
}

#[test]
fn a_commit_shows_the_latest_of_each_context_and_the_worst_of_them() {
    let (server, alice, repo, git) = site(&[]);
    let anybody = server.anonymous();
    let none = json!({ "checkState": null, "statuses": [] });
    assert_eq!(head(&anybody, &repo, "checkState statuses { context }"), none);
    for (context, state, combined) in [
        ("test", "SUCCESS", "SUCCESS"),
        ("build", "PENDING", "PENDING"),
        ("Test", "ERROR", "FAILURE"),
        ("Test", "FAILURE", "FAILURE"),
        ("Test", "SUCCESS", "PENDING"),
        (" build ", "SUCCESS", "SUCCESS"),
    ] {
        report(&alice, &repo, context, state);
        assert_eq!(head(&anybody, &repo, "checkState")["checkState"], combined);
    }
    git.run("tag -m one v1");
    git.push(&alice.remote(&repo));
    let details = r#"description: "it's \"100%\"", targetUrl: "https://ci.example/1?a=b""#;
    let made = set(&alice, &repo, &format!(r#"commit: "v1", state: ERROR, {details}"#)).value();
    assert_eq!(made["commit"]["id"], git.id("HEAD"));

    let fields = "statuses { context state description targetUrl creator { username } }";
    let statuses = head(&anybody, &repo, fields)["statuses"].take();
    assert_eq!(column(&statuses, "context"), ["Test", "build", "default", "test"]);
    let expected = json!({
        "context": "default", "state": "ERROR", "description": "it's \"100%\"",
        "targetUrl": "https://ci.example/1?a=b", "creator": { "username": "alice" },
    });
    assert_eq!(statuses[2], expected);
    let narrow = server.token("alice", "--scopes REPOSITORIES:RO,OBJECTS:RO");
    let creator = narrow.read(&repo, "HEAD { commit { statuses { creator { username } } } }");
    assert_eq!(creator.refusal(), "INSUFFICIENT_SCOPE PROFILE:RO");

    let bob = server.user("bob");
    let fork = format!("forkRepository(repoId: $id) {{ {} }}", Repo::FIELDS);
    let fork = Repo::of(&bob.change(&repo, &fork).value());
    assert_eq!(head(&bob, &fork, "checkState statuses { context }"), none);
    report(&bob, &fork, "default", "SUCCESS");
    assert_eq!(head(&anybody, &repo, "checkState")["checkState"], "FAILURE");
}

#[test]
fn bad_input_is_refused_and_a_commit_s_statuses_are_bounded() {
    let (server, alice, repo, git) = site(&[]);
    let (unpushed, long) = (git.commit("a", ""), "x".repeat(1024));
    for (arguments, field) in [
        (format!("commit: {unpushed:?}"), "commit"),
        (r#"commit: "HEAD^{tree}""#.to_owned(), "commit"),
        (r#"commit: "HEAD", context: " ""#.to_owned(), "context"),
        (r#"commit: "HEAD", context: "a\u001b[2Jb""#.to_owned(), "context"),
        (format!(r#"commit: "HEAD", context: "{long}""#), "context"),
        (r#"commit: "HEAD", description: "a\u0000b""#.to_owned(), "description"),
        (format!(r#"commit: "HEAD", description: "{long}""#), "description"),
        (r#"commit: "HEAD", targetUrl: "javascript:alert(1)""#.to_owned(), "targetUrl"),
        (format!(r#"commit: "HEAD", targetUrl: "https://ci.example/{long}""#), "targetUrl"),
    ] {
        let reply = set(&alice, &repo, &format!("state: SUCCESS, {arguments}"));
        assert_eq!(reply.refusal(), format!("INVALID {field}"), "{arguments}");
    }
    assert_eq!(head(&alice, &repo, "checkState")["checkState"], Value::Null);

    let many = (0..120).map(|number| {
        let arguments = format!(r#"commit: "HEAD", context: "{}""#, number.min(99));
        format!("s{number}: setCommitStatus(repoId: $id, {arguments}, state: PENDING) {{ state }} ")
    });
    alice.change(&repo, &String::from_iter(many)).data();
    let another = set(&alice, &repo, r#"commit: "HEAD", context: "100", state: SUCCESS"#);
    assert_eq!(another.refusal(), "INVALID context");
    report(&alice, &repo, "0", "FAILURE");
    assert_eq!(column(&head(&alice, &repo, "statuses { state }")["statuses"], "state").len(), 100);
    // No field shows replaced statuses, so they are brought back to be counted.
    server.sql("UPDATE commit_statuses SET latest = true WHERE context = '99'");
    assert_eq!(column(&head(&alice, &repo, "statuses { state }")["statuses"], "state").len(), 109);

    alice.update(&repo, "archived: true").value();
    assert_eq!(set(&alice, &repo, r#"commit: "HEAD", state: SUCCESS"#).refusal(), "FORBIDDEN");
}

#[test]
fn a_mirror_takes_statuses() {
    let (_upstream, bob, original, _) = source("PUBLIC");
    let server = Server::importer();
    let alice = server.user("alice");
    let mirror = alice.import("mirror", &bob.remote(&original), "mirror: true");
    report(&alice, &mirror, "build", "SUCCESS");
    assert_eq!(head(&alice, &mirror, "checkState")["checkState"], "SUCCESS");
}

#[test]
fn a_page_of_a_log_takes_one_query_for_its_statuses() {
    let server = Server::start_with(&[("log", "info,spinney::sql=debug")]);
    let (alice, git) = (server.user("alice"), Git::with_history(1, 1000));
    let repo = alice.create("demo", "PUBLIC");
    git.run(&format!("push {} trunk", alice.remote(&repo)));
    let commits = git.lines("rev-list trunk");
    for commit in commits.iter().step_by(111) {
        set(&alice, &repo, &format!("commit: {commit:?}, state: SUCCESS")).value();
    }
    let logged = || server.log().matches(r#"FROM "commit_statuses""#).count();
    for count in [1, 25, 100, 1000] {
        for fields in ["checkState", "summary statuses { creator { username } } checkState"] {
            let before = logged();
            let log = format!("log(count: {count}) {{ results {{ {fields} }} }}");
            let log = alice.read(&repo, &log).value()["log"]["results"].take();
            assert_eq!(logged() - before, 1, "{count} commits with {fields}");
            let checked = log.as_array().unwrap().iter().map(|it| it["checkState"] == "SUCCESS");
            assert!(checked.eq((0..count).map(|place| place % 111 == 0)));
        }
    }

    let ids = Vec::from_iter(commits[..201].iter().map(|id| format!("('{id}')"))).join(", ");
    let contexts = Vec::from_iter((0..100).map(|number| format!("('{number}')"))).join(", ");
    server.sql(&format!(
        "DELETE FROM commit_statuses;
        WITH commits (id) AS (VALUES {ids}), contexts (name) AS (VALUES {contexts})
        INSERT INTO commit_statuses (repo_id, commit_id, context, latest, state, created)
        SELECT {}, id, name, true, 'pending', 0 FROM commits, contexts",
        repo.id
    ));
    let page =
        |count| alice.read(&repo, &format!("log(count: {count}) {{ results {{ checkState }} }}"));
    assert_eq!(column(&page(200).value()["log"], "checkState"), ["PENDING"; 200]);
    assert_eq!(page(201).refusal(), "LIMIT_EXCEEDED");
}

#[test]
fn a_status_reaches_only_the_webhooks_that_name_it() {
    let (server, alice, repo, git) = site(&[("allow-private-targets", "true")]);
    let [plain, synchronous, others] = [(); 3].map(|()| Receiver::start());
    let selection = "event ... on StatusEvent { status { context state commit { id } } }";
    let reader = server.user("bob");
    let id = reader.git_hook(&repo, &plain, "events: COMMIT_STATUS", selection);
    alice.git_hook(&repo, &synchronous, "events: COMMIT_STATUS, sync: true", selection);
    alice.git_hook(&repo, &others, "events: GIT_POST_RECEIVE", "event");

    let states = ["PENDING", "SUCCESS"];
    states.iter().for_each(|state| report(&alice, &repo, "build", state));
    for (receiver, state) in
        [&plain, &synchronous].into_iter().flat_map(|it| states.map(|state| (it, state)))
    {
        let post = receiver.take();
        let status =
            json!({ "context": "build", "state": state, "commit": { "id": git.id("HEAD") } });
        assert_eq!(post.payload(), json!({ "event": "COMMIT_STATUS", "status": status }));
        assert_eq!(post.header("x-webhook-event"), "COMMIT_STATUS");
    }
    let sample = reader.query(&format!("gitWebhook(id: {id}) {{ sample(event: COMMIT_STATUS) }}"));
    assert_contains(&text(&sample.value()["sample"]), &git.id("HEAD"));
    git.run(&format!("push {} trunk:other", alice.remote(&repo)));
    assert_eq!(others.take().payload()["event"], "GIT_POST_RECEIVE");

    let config =
        format!(r#"url: {:?}, query: "{{ __typename }}", events: COMMIT_STATUS"#, plain.url);
    let on_account = alice.mutate(&format!("createUserWebhook(config: {{ {config} }}) {{ id }}"));
    assert_eq!(on_account.refusal(), "INVALID events");
    let body = json!({ "url": plain.url, "events": ["repo:status"] });
    let by_rest = alice.prepare("POST /api/repos/demo/webhooks").json(&body).send().unwrap();
    assert_contains(&by_rest.text().unwrap(), "not for this kind of webhook");
}

#[test]
fn a_subscription_gets_the_events_that_it_names_and_otherwise_no_status() {
    let (server, alice, repo, _) = site(&[]);
    let document = |events: &str| {
        let selection = "event ... on StatusEvent { status { state } }";
        format!(
            "subscription {{ events(repoId: {}, events: {events}) {{ {selection} }} }}",
            repo.id
        )
    };
    let mut unnamed = Socket::following(&server, &alice, &repo);
    let mut named = Socket::subscribed(&server, &alice, &document("COMMIT_STATUS"));
    let mut narrow = Socket::of(&server, &server.token("alice", "--scopes REPOSITORIES:RO"));
    for (events, code) in
        [("COMMIT_STATUS", "INSUFFICIENT_SCOPE"), ("GIT_PRE_RECEIVE", "INVALID"), ("[]", "INVALID")]
    {
        narrow.run(&document(events));
        assert_eq!(narrow.end(), code);
    }

    report(&alice, &repo, "build", "PENDING");
    alice.update(&repo, r#"description: "new""#).value();
    report(&alice, &repo, "build", "SUCCESS");
    alice.change(&repo, "deleteRepository(id: $id) { id }").value();
    assert_eq!(
        column(&json!([unnamed.event(), unnamed.event()]), "event"),
        ["REPO_UPDATE", "REPO_DELETED"]
    );
    assert_eq!(
        column(&json!([named.event(), named.event()]), "status/state"),
        ["PENDING", "SUCCESS"]
    );
    assert_eq!(named.next()["type"], "complete");
}

#[test]
fn the_manual_s_examples_run() {
    let (server, alice, repo, git) = site(&[]);
    let [[mutation], [query], [subscription]] =
        ["Setting a status", "Reading statuses", "Hearing of a new status"]
            .map(|heading| recipe("statuses.md", heading));
    let subscription =
        subscription.replace("($repoId: Int!)", "").replace("$repoId", &repo.id.to_string());
    let mut socket = Socket::subscribed(&server, &alice, &subscription);
    let variables = json!({ "repoId": repo.id, "commit": git.id("HEAD") });
    assert_eq!(alice.graphql(&mutation, variables).value()["commit"]["checkState"], "SUCCESS");
    let log = alice.graphql(&query, json!({ "repoId": repo.id })).value();
    assert_eq!(column(&log["log"]["results"][0]["statuses"], "context"), ["ci/build"]);
    assert_eq!(socket.event()["status"]["commit"]["id"], git.id("HEAD"));
}
