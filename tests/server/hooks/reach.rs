//! What a hook's query can read: a walk through every field that it reaches.

use std::collections::{BTreeSet, VecDeque};

use super::*;
use crate::{
    node_ids::{KEY, node_ids},
    scopes::{HOLE, World, items, named},
};

/// The walk must reach no type whose name holds one of these.
const PRIVATE_TYPES: [&str; 9] =
    ["Token", "Key", "OAuth", "Hook", "Subscription", "Delivery", "Audit", "RefLog", "Offer"];

/// A site admin's hook on a private repository, whose parent and fork are private too. The
/// arguments that [`World`] makes up all name the parent.
struct Probe {
    world: World,
    admin: Caller,
    repo: Repo,
    hook: Value,
    receiver: Receiver,
}

impl Probe {
    fn new() -> Self {
        let (mut world, receiver) = (World::new(), Receiver::start());
        world.server.restart_with(&[("allow-private-targets", "true")]);
        let admin = world.server.admin();
        Git::with_readme().push(&admin.remote(&world.repo));
        let fork = |source: &Repo, name: &str| {
            let arguments = format!("repoId: $id, name: {name:?}, visibility: PRIVATE");
            let field = format!("forkRepository({arguments}) {{ {} }}", Repo::FIELDS);
            Repo::of(&admin.change(source, &field).value())
        };
        let repo = fork(&world.repo, "event");
        fork(&repo, "classified");
        admin.update(&world.repo, r#"visibility: PRIVATE, description: "classified""#).value();
        let key = format!("repo: {:?}, mode: RO, key: {KEY:?}", repo.rid);
        admin.mutate(&format!("createDeployKey({key}) {{ id }}")).value();
        let input = format!("repoId: $id, {PUSHES}, url: {:?}, query: {SUMMARY:?}", receiver.url);
        let hook = admin.change(&repo, &format!("createHook(input: {{ {input} }}) {{ id }}"));
        Self { hook: hook.value()["id"].take(), world, admin, repo, receiver }
    }

    /// Sets the hook's query, and returns its payload.
    #[track_caller]
    fn ask(&self, query: &str) -> String {
        let update = format!("updateHook(id: {}, input: {{ query: {query:?} }})", self.hook);
        let reply = self.admin.mutate(&format!("{update} {{ sample(event: GIT_POST_RECEIVE) }}"));
        text(&reply.value()["sample"])
    }
}

#[test]
fn nothing_private_is_reached_but_the_events_repository() {
    let probe = Probe::new();
    let email = text(&probe.admin.query("me { email }").value()["email"]);
    let mut ways = VecDeque::from([("Query".to_owned(), format!("{{ {HOLE} }}"))]);
    let mut reached = BTreeSet::new();
    while let Some((type_name, way)) = ways.pop_front() {
        let definition = probe.world.definition(&type_name);
        let variants = items(&definition["possibleTypes"]).iter().map(|it| text(&it["name"]));
        let variants = variants.map(|name| (format!("... on {name} {{ {HOLE} }}"), name));
        let fields = items(&definition["fields"]).iter();
        let fields = fields.map(|field| (probe.world.select(field), named(&field["type"])));
        for (selection, inner) in variants.chain(fields) {
            let way = way.replace(HOLE, &selection);
            let identity = match inner.as_str() {
                "Repository" => "fullName",
                "RepositoryCursor" => "results { fullName }",
                "User" => "email",
                _ => "",
            };
            let payload = probe.ask(&way.replace(HOLE, &format!("reached: __typename {identity}")));
            for secret in ["admin/demo", "classified", &email] {
                assert!(!payload.contains(secret), "{way}: {payload}");
            }
            if payload.contains(r#""reached":"#) && reached.insert(inner.clone()) {
                ways.push_back((inner, way));
            }
        }
    }
    for expected in ["Repository", "GitEvent", "User", "Commit", "TreeEntry"] {
        assert!(reached.contains(expected), "{reached:?}");
    }
    let is_private = |name: &&String| PRIVATE_TYPES.iter().any(|word| name.contains(word));
    assert_eq!(reached.iter().find(is_private), None);
}

#[test]
fn a_delivery_counts_and_finds_no_more_than_that() {
    let probe = Probe::new();
    let Probe { world, admin, repo, receiver, .. } = &probe;
    let nodes = "hooks { results { nodeId } } deployKeys { results { nodeId } } parent { nodeId }";
    let nodes = format!("tokens {{ results {{ nodeId }} }} {}", repo.select(nodes));
    for id in node_ids(&admin.query(&nodes).data()) {
        let payload = probe.ask(&format!("{{ node(nodeId: {id:?}) {{ nodeId }} }}"));
        assert_contains(&payload, r#""node":null"#);
    }
    let own = "role parent { id } forks { totalCount } readmeFile { html }";
    probe.ask(&format!(
        "{{ webhook {{ ... on GitEvent {{ repository {{ {own} }} }} }} currentToken {{ username }} \
        searchRepositories {{ totalCount }} repository(id: {}) {{ id }} }}",
        world.repo.id
    ));
    let git = Git::clone_of(&admin.remote(repo));
    git.commit("README.md", "Ours");
    git.push(&admin.remote(repo));
    let mut body = receiver.take().json();
    assert_contains(
        &body["data"]["webhook"]["repository"]["readmeFile"].take().to_string(),
        "Ours",
    );
    let own =
        json!({ "role": "READ", "parent": null, "forks": { "totalCount": 0 }, "readmeFile": null });
    let data = json!({
        "webhook": { "repository": own },
        "currentToken": null,
        "searchRepositories": { "totalCount": 1 },
        "repository": null,
    });
    assert_eq!(body, json!({ "data": data }));
}
