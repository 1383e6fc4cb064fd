//! `schema.graphql` is the schema that is served, and all of it is described.

use crate::support::*;

#[test]
fn the_committed_schema_is_current() {
    let committed = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/schema.graphql")).unwrap();
    let generated = spinney().arg("schema").bytes();
    assert!(generated == committed, "run `cargo run -- schema > schema.graphql`");
}

/// The query that GraphiQL and code generators send.
const INTROSPECTION: &str = "
    { __schema {
        queryType { name } mutationType { name } subscriptionType { name }
        directives { name description locations args { ...Input } }
        types {
            kind name description interfaces { ...Ref } possibleTypes { ...Ref }
            inputFields { ...Input }
            enumValues(includeDeprecated: true) { name description isDeprecated deprecationReason }
            fields(includeDeprecated: true) {
                name description isDeprecated deprecationReason args { ...Input } type { ...Ref }
            }
        }
    } }
    fragment Input on __InputValue { name description defaultValue type { ...Ref } }
    fragment Ref on __Type { kind name ofType { kind name ofType { kind name ofType { kind name
        ofType { kind name ofType { kind name ofType { kind name ofType { kind name } } } } } } } }";

fn undescribed(item: &Value, parent: &str) -> Vec<String> {
    let path = format!("{parent}/{}", text(&item["name"]));
    let lists = ["fields", "args", "inputFields", "enumValues"].map(|key| item[key].as_array());
    let children = lists.into_iter().flatten().flatten();
    let mut found: Vec<_> = children.flat_map(|child| undescribed(child, &path)).collect();
    if item["description"].as_str().is_none_or(str::is_empty) {
        found.push(path);
    }
    found
}

#[test]
fn every_type_field_argument_and_value_is_described() {
    let server = Server::start();
    let schema = server.anonymous().graphql(INTROSPECTION, json!({})).value();
    assert!(column(&schema["types"], "name").contains(&"Repository".to_owned()));
    let is_ours = |item: &&Value| {
        let name = text(&item["name"]);
        !name.starts_with("__") && !["Boolean", "Float", "ID", "Int", "String"].contains(&&*name)
    };
    let types = schema["types"].as_array().unwrap().iter().filter(is_ours);
    assert_eq!(Vec::from_iter(types.flat_map(|item| undescribed(item, ""))), [""; 0]);
}

#[test]
fn the_version_is_the_packages() {
    let server = Server::start();
    let fields = "version { major minor patch buildVersion buildDate deprecationDate }";
    let version = server.anonymous().query(fields).value();
    let numbers = format!("{}.{}.{}", version["major"], version["minor"], version["patch"]);
    assert_eq!(numbers, env!("CARGO_PKG_VERSION"));
    assert_eq!(version["buildVersion"], numbers);
    chrono::DateTime::parse_from_rfc3339(&text(&version["buildDate"])).unwrap();
    assert_eq!(version["deprecationDate"], Value::Null);
}
