//! How GraphQL requests arrive and fail, and the limits on them.

use reqwest::Method;

use crate::support::*;

#[track_caller]
fn assert_limit(reply: &Reply, status: u16, setting: &str) {
    assert_eq!((reply.status, reply.code().as_str()), (status, "LIMIT_EXCEEDED"), "{setting}");
    assert_contains(&reply.message(), setting);
}

fn with_history(settings: &[(&str, &str)], length: usize) -> (Server, Caller, Repo) {
    let mut server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    Git::with_history(1, length).push(&alice.remote(&repo));
    server.restart_with(settings);
    (server, alice, repo)
}

#[test]
fn queries_come_by_get_too_but_mutations_do_not() {
    let server = Server::start();
    let alice = server.user("alice");
    let get =
        |path, pairs: &[(&str, &str)]| Reply::of(alice.request(Method::GET, path).query(pairs));
    let two =
        "query A { me { id } } query B($name: String!) { user(username: $name) { username } }";
    for path in ["/query", "/graphql"] {
        let pairs = [("query", two), ("operationName", "B"), ("variables", r#"{"name":"admin"}"#)];
        assert_eq!(get(path, &pairs).value()["username"], "admin");
    }
    let mutation = r#"mutation { createRepository(name: "demo", visibility: PUBLIC) { id } }"#;
    assert_contains(&get("/query", &[("query", mutation)]).message(), "POST");
    assert!(alice.find("alice/demo").is_none());
}

#[test]
fn a_malformed_request_is_refused_with_its_cause() {
    let server = Server::start();
    let caller = server.anonymous();
    for (fields, cause) in [("me {", "expected"), ("nope", "nope"), ("user { id }", "username")] {
        let refused = caller.query(fields);
        assert_eq!(refused.status, 422, "{fields}");
        assert_contains(&refused.message(), cause);
    }
    for body in ["", "{", "[]", r#"{"query":1}"#] {
        let request =
            caller.request(Method::POST, "/query").header("content-type", "application/json");
        let refused = Reply::of(request.body(body));
        assert!(matches!(refused.status, 400 | 422) && refused.code() != "INTERNAL", "{refused:?}");
    }
}

#[test]
fn a_failed_field_nulls_the_nearest_nullable_one_and_keeps_its_key() {
    let server = Server::start();
    let repo = server.user("alice").create("demo", "PUBLIC");
    let caller = server.token("alice", "--scopes REPOSITORIES:RO");

    let nullable = caller.read(&repo, "name HEAD { name }");
    assert_eq!(nullable.body["data"], json!({ "repository": { "name": "demo", "HEAD": null } }));
    assert_eq!(nullable.refusal(), "INSUFFICIENT_SCOPE OBJECTS:RO");
    assert_eq!(nullable.error()["path"], json!(["repository", "HEAD"]));

    let required = caller.query(&format!("__typename it: {}", repo.select("name log { cursor }")));
    assert_eq!(required.body["data"], json!({ "__typename": "Query", "it": null }));
    assert_eq!(required.error()["path"], json!(["it", "log"]));

    let in_list = caller.query("__typename repositories { results { name owner { id } } }");
    assert_eq!(in_list.body["data"], json!({ "__typename": "Query", "repositories": null }));
    assert_eq!(in_list.error()["path"], json!(["repositories", "results", 0, "owner"]));

    let root = server.anonymous().query("__typename me { id }");
    assert_eq!(root.body.get("data"), Some(&Value::Null));
    assert_eq!(root.refusal(), "UNAUTHENTICATED");
}

#[test]
fn mutations_run_in_order_and_fail_one_by_one() {
    let server = Server::start();
    let create =
        |name: &str| format!("createRepository(name: {name:?}, visibility: PUBLIC) {{ name }}");
    let fields = format!("a: {} b: {} c: {}", create("x"), create("X"), create("y"));
    let reply = server.user("alice").mutate(&fields);
    assert_eq!(
        reply.body["data"],
        json!({ "a": { "name": "x" }, "b": null, "c": { "name": "y" } })
    );
    assert_eq!(reply.refusal(), "CONFLICT NAME_TAKEN");
}

#[test]
fn a_list_checks_access_whatever_is_selected_of_it() {
    let server = Server::start();
    let alice = server.user("alice");
    for list in ["users", "deletedRepositories"] {
        assert_eq!(alice.query(&format!("{list} {{ __typename }}")).code(), "FORBIDDEN");
    }
}

#[test]
fn a_look_up_that_finds_nothing_is_null() {
    let server = Server::start();
    let fields = r#"a: user(username: "nobody") { id } b: user(username: "\u0000") { id }
        c: organization(name: "admin") { id } d: repository(owner: "admin", name: "../x") { id }
        e: repository(rid: "06dy9xv97nwfs07btfsgbqek94") { id }"#;
    assert_eq!(
        server.anonymous().query(fields).data(),
        json!({ "a": null, "b": null, "c": null, "d": null, "e": null })
    );
    assert_eq!(server.anonymous().query(r#"repository(name: "x") { id }"#).code(), "INVALID");
}

#[test]
fn a_cursor_works_only_in_its_own_kind_of_list() {
    let (_server, alice, repo) = with_history(&[], 10);
    let foreign = alice.read(&repo, "references(count: 1) { cursor }").value();
    for cursor in [&json!("forged"), &foreign["references"]["cursor"]] {
        let refused = alice.read(&repo, &format!("log(cursor: {cursor}) {{ cursor }}"));
        assert_eq!(refused.refusal(), "INVALID cursor");
    }
}

#[test]
fn oversized_requests_are_refused() {
    let server = Server::start_with(&[("max-query-text", "1024"), ("max-graphql-body", "4096")]);
    let caller = server.anonymous();
    let padded = |length: usize| format!("{:length$}", "{ __typename }");
    caller.graphql(&padded(1024), json!({})).value();
    assert_limit(&caller.graphql(&padded(1025), json!({})), 413, "max-query-text");
    let variables = json!({ "padding": "x".repeat(4096) });
    assert_limit(&caller.graphql("{ __typename }", variables), 413, "max-graphql-body");
}

#[test]
fn the_default_limits_admit_real_work_and_refuse_explosions() {
    let (_server, alice, repo) = with_history(&[], 1000);
    let commits = "log(count: 1000) { results { id message author { name } parents { id } } }";
    assert_eq!(column(&alice.read(&repo, commits).value()["log"], "id").len(), 1000);

    let nested = |levels| format!("{} id {}", "parent { ".repeat(levels), "}".repeat(levels));
    alice.read(&repo, &nested(30)).value();
    assert_limit(&alice.read(&repo, &nested(31)), 200, "max-query-depth");
    assert_ne!(alice.read(&repo, &nested(20_000)).code(), "INTERNAL");

    let forks = "forks(count: 1000) { results { ".repeat(8) + "id" + &"} }".repeat(8);
    assert_limit(&alice.read(&repo, &forks), 200, "max-query-cost");
    let doubling = (0..60).map(|n| format!("fragment F{n} on Query {{ ...F{0} ...F{0} }}", n + 1));
    let document = String::from_iter(doubling) + "fragment F60 on Query { __typename } { ...F0 }";
    assert_eq!(alice.graphql(&document, json!({})).code(), "LIMIT_EXCEEDED");
}

#[test]
fn cost_counts_page_sizes_through_variables_and_fragments() {
    let (_server, alice, repo) = with_history(&[("max-query-cost", "500")], 3);
    let document = format!(
        "query ($count: Int) {{ {} }}
        fragment Files on Tree {{ entries(count: $count) {{ results {{ id name }} }} }}",
        repo.select("HEAD { follow { ...Files } }")
    );
    alice.graphql(&document, json!({})).value();
    assert_limit(&alice.graphql(&document, json!({ "count": 1000 })), 200, "max-query-cost");
}

#[test]
fn output_and_time_are_limited() {
    let (mut server, alice, repo) = with_history(&[("max-output", "4096")], 1000);
    let diffs = |count| alice.read(&repo, &format!("log(count: {count}) {{ results {{ diff }} }}"));
    diffs(1).value();
    assert_limit(&diffs(100), 200, "max-output");

    server.restart_with(&[("max-output", "64MiB"), ("max-request-time", "1ms")]);
    assert_limit(&diffs(1000), 200, "max-request-time");
}
