//! Invalid documents and variables are refused before anything runs.

use crate::support::*;

#[track_caller]
fn assert_refused(caller: &Caller, document: &str, variables: Value, cause: &str) {
    let reply = caller.graphql(document, variables);
    assert_eq!((reply.status, reply.body.get("data")), (422, None), "{document}");
    assert_eq!(reply.refusal(), "INVALID query");
    assert_contains(&reply.message(), cause);
}

#[test]
fn each_rule_names_its_cause() {
    let server = Server::start();
    let log = r#"a: log(from: "HEAD~1") { cursor } ... on Repository { a: log { cursor } }"#;
    let conflicting = format!("{{ repository(rid: 1) {{ {log} }} }}");
    for (document, cause) in [
        (conflicting.as_str(), "their arguments differ"),
        ("{ me { a: id ...F } } fragment F on Entity { a: created }", "`id` and `created` differ"),
        (
            "{ repository(rid: 1) { owner { ... on User { a: bio } ... on Organization { a: id } } } }",
            "their types String and Int! differ",
        ),
        (
            "mutation ($d: String) { updateProfile(input: { bio: $d, boi: 1 }) { id } }",
            "`input.boi`",
        ),
        (r#"mutation { updateProfile(input: { bio: "a", bio: "b" }) { id } }"#, "given twice"),
        ("mutation { updateProfile(input: 1) { id } }", "must be of type ProfileInput!"),
        ("query ($b: Boolean) { user(username: $b) { id } }", "`$b` is of type Boolean"),
        ("query ($n: Int) { me { id } }", "`$n` is never used"),
        ("{ user(username: $n) { id } }", "does not define"),
        ("query ($n: Int = 1.0) { users(count: $n) { cursor } }", "the default of `$n`"),
        ("{ me { ... on Repository { id } } }", "never applies"),
        (
            "{ me { ...F } } fragment F on User { repositories { results { owner { ...F } } } }",
            "spreads itself",
        ),
        ("{ me { id } } fragment F on User { id }", "`F` is never used"),
        ("{ me { id } } query A { me { id } }", "must be the only one"),
        (r#"{ repository(rid: 1) { log(since: "May") { cursor } } }"#, "`since` is no time"),
        ("{ users(cursor: 1) { cursor } }", "must be of type Cursor"),
        ("{ me }", "needs subfields"),
        ("{ me { id { a } } }", "has no subfields"),
        ("{ me @nope { id } }", "`@nope`"),
        (
            "subscription { a: events(repoId: 1) { event } b: events(repoId: 1) { event } }",
            "one field",
        ),
        ("subscription { __typename }", "introspection"),
        (r#"{ user(username: "\uD83D") { id } }"#, "Unicode escape"),
        ("{ users(count: 01) { cursor } }", "number"),
    ] {
        assert_refused(&server.anonymous(), document, json!({}), cause);
    }
}

#[test]
fn an_error_says_where_it_is() {
    let server = Server::start();
    let reply = server.anonymous().graphql("# é\r\n{\r  me {\n\tnope } }", json!({}));
    assert_eq!(reply.error()["locations"], json!([{ "line": 4, "column": 2 }]));
}

#[test]
fn a_missing_or_wrong_variable_keeps_every_mutation_from_running() {
    let server = Server::start();
    let alice = server.user("alice");
    for ty in ["Boolean!", "Boolean"] {
        let document = format!(
            r#"mutation ($dry: {ty}) {{
                a: createRepository(name: "a", visibility: PUBLIC) {{ name }}
                b: createRepository(name: "b", visibility: PUBLIC) @skip(if: $dry) {{ name }} }}"#
        );
        assert_refused(&alice, &document, json!({}), "`$dry`");
        assert_refused(&alice, &document, json!({ "dry": null }), "not null");
        assert_refused(&alice, &document, json!({ "dry": "true" }), "must be of type Boolean");
    }
    assert_eq!(alice.query("repositories { totalCount }").value()["totalCount"], 0);
}

/// The validator has its own list of the introspection types, which must be the one that is served.
#[test]
fn every_introspection_field_is_known() {
    let server = Server::start();
    let caller = server.anonymous();
    let listing = "__schema { types { name fields { name args { name } } } }";
    let schema = caller.query(listing).value();
    let types = schema["types"].as_array().unwrap().iter();
    let types = types.filter(|it| text(&it["name"]).starts_with("__") && it["fields"].is_array());
    let paths = json!({
        "__Schema": "{ __schema { # } }",
        "__Type": "{ __schema { types { # } } }",
        "__Field": "{ __schema { types { fields { # } } } }",
        "__InputValue": "{ __schema { types { inputFields { # } } } }",
        "__EnumValue": "{ __schema { types { enumValues { # } } } }",
        "__Directive": "{ __schema { directives { # } } }",
    });
    let mut checked = 0;
    for ty in types {
        for field in ty["fields"].as_array().unwrap() {
            let has_argument = column(&field["args"], "name") == ["includeDeprecated"];
            let call =
                text(&field["name"]) + if has_argument { "(includeDeprecated: true)" } else { "" };
            let ask = |selection: &str| {
                caller.graphql(&text(&paths[text(&ty["name"])]).replace('#', selection), json!({}))
            };
            assert!(
                ask(&call).is_ok() || ask(&format!("{call} {{ __typename }}")).is_ok(),
                "{call}"
            );
            checked += 1;
        }
    }
    assert!(checked > 30);
}
