//! Every GraphQL field and every REST route asks for a scope, unless it is listed here.
//!
//! The walks make their requests from the schema and the OpenAPI document, so they cover a new field
//! or route by themselves. The caller is a site admin who owns all that is named: only the token's
//! scopes stand in the way.

use std::collections::{BTreeSet, VecDeque};

use crate::{support::*, tokens::ONLY_REFS};

/// `Type.*` stands for all of a type's fields.
const PUBLIC_FIELDS: &[&str] = &[
    "CurrentToken.*",
    "Features.*",
    "License.*",
    "Query.currentToken",
    "Query.templates",
    "Query.version",
    // Outside a payload it is an error.
    "Query.webhook",
    "Query.webhookPublicKey",
    "Settings.*",
    "Templates.*",
    "Version.*",
];

/// Those under `/api/v1` are public under `/gogs/api/v1` too.
const PUBLIC_ROUTES: &[&str] = &[
    // sourcehut's document names no scope for these two, and they show what a stranger may see.
    "GET /api/user",
    "GET /api/user/{owner}",
    "GET /api/v1/gitignore/templates",
    "GET /api/v1/licenses",
    "GET /api/v1/licenses/{key}",
    "GET /api/v1/meta",
    "GET /api/v1/templates",
    "GET /api/v1/user",
    "GET /api/version",
];

/// Any reader may manage webhooks of their own, which change nothing for anybody else. They may
/// also derive a token, which only reads.
const READERS_MUTATIONS: &[&str] = &[
    "Mutation.createGitWebhook",
    "Mutation.createUserWebhook",
    "Mutation.deleteGitWebhook",
    "Mutation.deleteUserWebhook",
    "Mutation.deriveToken",
    "Mutation.redeliverGitWebhook",
    "Mutation.redeliverUserWebhook",
];

const READERS_ROUTES: &[&str] = &[
    "DELETE /api/repos/{repo}/webhooks/{id}",
    "DELETE /api/user/webhooks/{id}",
    "DELETE /api/{owner}/repos/{repo}/webhooks/{id}",
    "POST /api/repos/{repo}/webhooks*",
    "POST /api/user/webhooks*",
    "POST /api/{owner}/repos/{repo}/webhooks*",
];

const INTROSPECTION: &str = "
    { __schema { subscriptionType { name } types {
        kind name enumValues { name } possibleTypes { name } inputFields { name type { ...Ref } }
        fields(includeDeprecated: true) { name args { name type { ...Ref } } type { ...Ref } }
    } } }
    fragment Ref on __Type { kind name ofType { kind name ofType { kind name ofType { name } } } }";

/// Marks where a document under construction goes on.
pub const HOLE: &str = "\u{2026}";

/// Optional arguments without which a look-up names nothing.
const NAMING: [&str; 2] = ["owner", "name"];

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The name of a type, without its lists and non-nulls.
pub fn named(reference: &Value) -> String {
    reference["name"].as_str().map_or_else(|| named(&reference["ofType"]), str::to_owned)
}

/// Text that is valid for an input of this name. None of it is an address to dial.
fn sample(name: &str) -> &'static str {
    match name {
        "owner" | "username" | "entity" | "newOwner" => "admin",
        "email" => "somebody@example.com",
        "expires" => "2000-01-01T00:00:00Z",
        "key" => "mit",
        "redirectUris" => "http://127.0.0.1/callback",
        "scopes" => "repo:read",
        _ => "demo",
    }
}

pub struct World {
    pub server: Server,
    pub repo: Repo,
    node_id: String,
    schema: Value,
}

impl World {
    pub fn new() -> Self {
        let server = Server::start();
        let repo = server.admin().create("demo", "PUBLIC");
        let schema = server.anonymous().graphql(INTROSPECTION, json!({})).value();
        let node_id = text(&server.admin().read(&repo, "nodeId").value()["nodeId"]);
        Self { server, repo, node_id, schema }
    }

    fn holding(&self, scopes: &str) -> Caller {
        let admin = self.server.admin();
        let made = admin.mutate(&format!("createToken(scopes: [{scopes}]) {{ secret }}")).value();
        admin.with_token(&text(&made["secret"]))
    }

    pub fn definition(&self, name: &str) -> &Value {
        items(&self.schema["types"]).iter().find(|found| found["name"] == name).unwrap()
    }

    fn is_page(&self, name: &str) -> bool {
        items(&self.definition(name)["fields"]).iter().any(|field| field["name"] == "results")
    }

    /// A literal for the input `name`. A single value does for a list.
    fn literal(&self, name: &str, type_name: &str) -> String {
        let definition = self.definition(type_name);
        match (text(&definition["kind"]).as_str(), type_name) {
            ("ENUM", _) => text(&definition["enumValues"][0]["name"]),
            ("INPUT_OBJECT", _) => format!("{{ {} }}", self.inputs(&definition["inputFields"])),
            (_, "Int") => self.repo.id.to_string(),
            (_, "Boolean") => "true".to_owned(),
            (_, "ID") if name == "nodeId" => format!("{:?}", self.node_id),
            (_, "ID") => format!("{:?}", self.repo.rid),
            _ => format!("{:?}", sample(name)),
        }
    }

    fn inputs(&self, inputs: &Value) -> String {
        let given = items(inputs).iter().filter_map(|input| {
            let name = text(&input["name"]);
            (input["type"]["kind"] == "NON_NULL" || NAMING.contains(&&*name))
                .then(|| format!("{name}: {}", self.literal(&name, &named(&input["type"]))))
        });
        Vec::from_iter(given).join(", ")
    }

    /// A selection of `field`, with a [`HOLE`] where its own selection goes if it takes one.
    pub fn select(&self, field: &Value) -> String {
        let (name, arguments) = (text(&field["name"]), self.inputs(&field["args"]));
        let call = if arguments.is_empty() { name } else { format!("{name}({arguments})") };
        match text(&self.definition(&named(&field["type"]))["kind"]).as_str() {
            "SCALAR" | "ENUM" => call,
            _ => format!("{call} {{ {HOLE} }}"),
        }
    }

    /// The fields that `caller` is not refused for its scopes or refs, with what each answered. It
    /// goes on below every such field, so a type is left out only if every way to it is refused.
    pub fn open_fields(&self, caller: &Caller, root: &str) -> Vec<(String, String)> {
        let start = format!("{} {{ {HOLE} }}", root.to_lowercase());
        let mut ways = VecDeque::from([(root.to_owned(), start)]);
        let (mut followed, mut open) = (BTreeSet::new(), Vec::new());
        while let Some((type_name, way)) = ways.pop_front() {
            let definition = self.definition(&type_name);
            for variant in column(&json!(items(&definition["possibleTypes"])), "name") {
                let way = way.replace(HOLE, &format!("... on {variant} {{ {HOLE} }}"));
                ways.push_back((variant, way));
            }
            for field in items(&definition["fields"]) {
                let way = way.replace(HOLE, &self.select(field));
                let asked = way.replace(HOLE, "__typename");
                let reply = caller.graphql(&asked, json!({}));
                if !reply.is_ok()
                    && (reply.code() == "INSUFFICIENT_SCOPE" || reply.message().contains(ONLY_REFS))
                {
                    continue;
                }
                let name = format!("{type_name}.{}", text(&field["name"]));
                if reply.is_ok() && way.contains(HOLE) && followed.insert(name.clone()) {
                    ways.push_back((named(&field["type"]), way));
                }
                // A page does nothing until its own fields are selected, so they speak for it.
                if !(reply.is_ok() && self.is_page(&named(&field["type"]))) {
                    open.push((name, format!("{asked}: {}", reply.body)));
                }
            }
        }
        open
    }
}

/// The routes that `caller` is not refused for its scopes or refs, with what each answered.
pub fn open_routes(caller: &Caller, keep: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let document = caller.fetch("/api/openapi.json");
    let mut open = Vec::new();
    for (path, operations) in document["paths"].as_object().unwrap() {
        let fill = |segment: &str| match segment.strip_prefix('{') {
            Some("owner}") if !path.contains("/v1/") => "~admin".to_owned(),
            Some(name) => sample(name.trim_end_matches('}')).to_owned(),
            None => segment.to_owned(),
        };
        let target = Vec::from_iter(path.split('/').map(fill)).join("/");
        let methods = operations.as_object().unwrap().keys().map(|method| method.to_uppercase());
        for method in methods.filter(|method| keep(method)) {
            let is_new_webhook = method == "POST" && path.ends_with("/webhooks");
            let body = if is_new_webhook { r#" {"url": "demo", "events": []}"# } else { "" };
            let reply = caller.rest(&format!("{method} {target}{body}"));
            let lacks_scope = reply.header("x-accepted-oauth-scopes").is_some();
            if reply.status != 403 || !(lacks_scope || reply.text().contains(ONLY_REFS)) {
                let route = format!("{method} {}", path.trim_start_matches("/gogs"));
                open.push((route, format!("{target}: {} {:.200}", reply.status, reply.text())));
            }
        }
    }
    open
}

/// Asserts that what is open and what is `listed` are the same, so the list cannot go stale.
#[track_caller]
pub fn assert_only(open: &[(String, String)], listed: &[&str]) {
    let covers = |entry: &str, name: &str| {
        entry.strip_suffix('*').map_or(entry == name, |prefix| name.starts_with(prefix))
    };
    let unlisted = open.iter().filter(|(name, _)| !listed.iter().any(|entry| covers(entry, name)));
    let unlisted = Vec::from_iter(unlisted.map(|(name, answer)| format!("{name}: {answer}")));
    assert!(unlisted.is_empty(), "not refused for its token:\n{}", unlisted.join("\n"));
    let stale = listed.iter().filter(|entry| !open.iter().any(|(name, _)| covers(entry, name)));
    assert_eq!(Vec::from_iter(stale.copied()), [""; 0], "listed, but guarded or gone");
}

#[test]
fn every_field_needs_a_scope_or_is_listed_as_public() {
    let world = World::new();
    let types = world.schema["types"].as_array().unwrap();
    let live =
        types.iter().find(|it| it["name"] == world.schema["subscriptionType"]["name"]).unwrap();
    let problem = "test a new subscription's scope over a socket, as `subscriptions.rs` does";
    assert_eq!(column(&live["fields"], "name"), ["events"], "{problem}");
    let caller = world.holding("");
    let open = ["Query", "Mutation"].map(|root| world.open_fields(&caller, root)).concat();
    assert_only(&open, PUBLIC_FIELDS);
}

#[test]
fn every_route_needs_a_scope_or_is_listed_as_public() {
    let world = World::new();
    assert_only(&open_routes(&world.holding(""), |_| true), PUBLIC_ROUTES);
}

#[test]
fn every_change_needs_a_scope_that_writes() {
    let world = World::new();
    let reader = world.holding(r#""repo:read""#);
    assert_only(&world.open_fields(&reader, "Mutation"), READERS_MUTATIONS);
    assert_only(&open_routes(&reader, |method| method != "GET"), READERS_ROUTES);
}
