//! Valid documents run as the specification says.

use crate::support::*;

#[test]
fn a_variable_that_is_not_sent_leaves_its_field_absent() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    alice.update(&repo, r#"description: "kept""#).value();
    let update = "mutation ($id: Int!, $n: Boolean, $d: String) {
        updateRepository(id: $id, input: { hasIssues: $n, description: $d }) { description hasIssues } }";
    let updated = alice.graphql(update, json!({ "id": repo.id, "n": true })).value();
    assert_eq!(updated, json!({ "description": "kept", "hasIssues": true }));
    let cleared = alice.graphql(update, json!({ "id": repo.id, "d": null })).value();
    assert_eq!(cleared, json!({ "description": null, "hasIssues": true }));

    let profile = "mutation ($b: String, $l: String) {
        updateProfile(input: { bio: $b, location: $l }) { bio location } }";
    alice.graphql(profile, json!({ "b": "kept" })).value();
    let updated = alice.graphql(profile, json!({ "l": "here" })).value();
    assert_eq!(updated, json!({ "bio": "kept", "location": "here" }));
}

#[test]
fn a_variable_that_is_not_sent_leaves_an_argument_its_default() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    Git::with_readme().push(&alice.remote(&repo));
    let tree = repo.select("name tree(revspec: $r) { entries { totalCount } }");
    let reply = alice.graphql(&format!("query ($r: String) {{ {tree} }}"), json!({}));
    assert_eq!(reply.value()["tree"]["entries"]["totalCount"], 1);
}

#[test]
fn null_for_a_variable_with_a_default_fails_only_the_field_that_needs_a_value() {
    let server = Server::start();
    let document = r#"query ($name: String = "admin", $skip: Boolean = false) {
        user(username: $name) { id }
        other: user(username: "admin") { id @skip(if: $skip) }
        __typename }"#;
    let reply = server.anonymous().graphql(document, json!({ "name": null, "skip": null }));
    assert_eq!(reply.body["data"], json!({ "user": null, "other": null, "__typename": "Query" }));
    let paths = reply.body["errors"].as_array().unwrap().iter().map(|error| &error["path"]);
    assert_eq!(Vec::from_iter(paths), [&json!(["user"]), &json!(["other"])]);
}

#[test]
fn fields_of_one_key_merge_and_run_once() {
    let server = Server::start();
    let alice = server.user("alice");
    let count = || alice.query("tokens { totalCount }").value()["totalCount"].as_i64().unwrap();
    let before = count();
    let document = r#"mutation { ...Secret ...Id }
        fragment Secret on Mutation { createToken(scopes: ["info:read"]) { secret } }
        fragment Id on Mutation { createToken(scopes: ["info:read"]) { token { id } } }"#;
    let made = alice.graphql(document, json!({})).value();
    assert_eq!(count(), before + 1);

    alice.mutate(&format!("revokeToken(id: {}) {{ id }}", made["token"]["id"])).value();
    assert_eq!(alice.with_token(&text(&made["secret"])).query("__typename").status, 401);
}

#[test]
fn a_failed_non_null_mutation_stops_the_ones_after_it() {
    let server = Server::start();
    let alice = server.user("alice");
    let create =
        |name| format!(r#"{name}: createRepository(name: "{name}", visibility: PUBLIC) {{ id }}"#);
    let reply =
        alice.mutate(&format!("{} revokeToken(id: 999) {{ id }} {}", create("a"), create("b")));
    assert_eq!((&reply.body["data"], reply.code()), (&Value::Null, "NOT_FOUND".to_owned()));
    assert_eq!(["alice/a", "alice/b"].map(|path| alice.find(path).is_some()), [true, false]);
}

#[test]
fn an_error_below_an_interface_has_its_path_and_nulls_its_ancestor() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let reply = alice.read(&repo, r#"owner { id repositories(cursor: "bad") { cursor } }"#);
    assert_eq!(reply.body["data"], json!({ "repository": null }));
    assert_eq!(reply.error()["path"], json!(["repository", "owner", "repositories"]));
}

#[test]
fn keys_come_in_the_order_of_the_objects_own_type() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let owner = "owner { ... on Organization { b: id } a: __typename b: id }
        empty: owner { ... on Organization { id } } skipped: owner { id @skip(if: true) }";
    let body = json!({ "query": format!("{{ {} }}", repo.select(owner)) });
    let reply = alice.request(reqwest::Method::POST, "/query").json(&body).send().unwrap();
    let id = &alice.query("me { id }").value()["id"];
    let expected = format!(r#"{{"owner":{{"a":"User","b":{id}}},"empty":{{}},"skipped":{{}}}}"#);
    assert_contains(&reply.text().unwrap(), &expected);
}

#[test]
fn strings_are_read_as_specified() {
    let server = Server::start();
    let alice = server.user("alice");
    for (literal, value) in [
        (r#""""a \""" b \n""""#, r#"a """ b \n"#),
        ("\"\"\"\r\n    a\r      b\n\n    c\n  \"\"\"", "a\n  b\n\nc"),
        (r#""\uD83D\uDE00 \u{1F600} \u00e9\u{e9} \/\\\"""#, r#"😀 😀 éé /\""#),
    ] {
        let updated =
            alice.mutate(&format!("updateProfile(input: {{ bio: {literal} }}) {{ bio }}"));
        assert_eq!(updated.value()["bio"], value);
    }
}

#[test]
fn a_variable_may_be_looser_than_its_position_but_its_value_may_not() {
    let server = Server::start();
    let alice = server.user("alice");
    for ty in ["ID!", "String", "Cursor"] {
        let document = format!("query ($name: {ty}) {{ user(username: $name) {{ username }} }}");
        assert_eq!(
            alice.graphql(&document, json!({ "name": "alice" })).value()["username"],
            "alice"
        );
        for variables in [json!({}), json!({ "name": null }), json!({ "name": 1 })] {
            assert_eq!(alice.graphql(&document, variables).status, 422, "{ty}");
        }
    }
    let spaced = "mutation ($s: [ String ! ] !) { createToken(scopes: $s) { token { id } } }";
    alice.graphql(spaced, json!({ "s": "info:read" })).value();
    alice.mutate(r#"createRepository(name: "x", visibility: "PUBLIC") { id }"#).value();
    alice.query("repositories(count: 5000000000) { cursor }").value();
}

#[test]
fn a_long_value_cannot_be_multiplied() {
    let server = Server::start();
    let caller = server.anonymous();
    server.cap_memory();
    let variables = json!({ "v": "x".repeat(60_000) });
    let aliases =
        String::from_iter((0..2000).map(|n| format!("a{n}: user(username: $v) {{ id }} ")));
    let listed =
        format!("repository(rid: 1) {{ objects(ids: [{}]) {{ id }} }}", "$v ".repeat(2000));
    let per_item = "searchRepositories(count: 1000) { results { a: tree(path: $v) { id } b: tree(path: $v) { id } } }";
    for fields in [&aliases, &listed, per_item] {
        let reply =
            caller.graphql(&format!("query ($v: String!) {{ {fields} }}"), variables.clone());
        assert_contains(&reply.message(), "bytes of arguments");
    }
}

#[test]
fn arguments_that_would_take_much_memory_are_refused() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    Git::with_readme().push(&alice.remote(&repo));
    server.cap_memory();
    let refusal = |ty: &str, fields: &str, value: Value| {
        let document = format!("query ($v: {ty}) {{ {} }}", repo.select(fields));
        alice.graphql(&document, json!({ "v": value })).message()
    };
    let aliases = String::from_iter((0..80).map(|n| format!("a{n}: objects(ids: $v) {{ id }} ")));
    assert_contains(
        &refusal("[String!]", &aliases, json!(vec![""; 100_000])),
        "bytes of arguments",
    );
    let path = json!("a/".repeat(1 << 20));
    assert_contains(&refusal("String", "log(path: $v) { cursor }", path), "over 65536 bytes");
    let pattern = json!(format!("HEAD^{{/{}}}", r"\w".repeat(30_000)));
    assert_contains(
        &refusal("String!", "revparse_single(revspec: $v) { id }", pattern),
        "4096 bytes",
    );
}
