//! `nodeId`, `node`, and the other ways in which a client's cache finds things again.

use std::collections::BTreeSet;

use data_encoding::BASE64URL_NOPAD;

use crate::support::*;

pub const KEY: &str =
    "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIPDpxbomVVml1VKMzc385CXhQVz2y6GzHutqsgaoFXXa";
const USER_KEY: &str =
    "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIK5m++1eYl4jLhmdoJxzgz+EL8/bWp77aEIRNnZZco/F";

/// Every object in `value` that has a `nodeId`.
fn nodes(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().flat_map(nodes).collect(),
        Value::Object(fields) if fields.contains_key("nodeId") => vec![value],
        Value::Object(fields) => fields.values().flat_map(nodes).collect(),
        _ => Vec::new(),
    }
}

pub fn node_ids(value: &Value) -> Vec<String> {
    nodes(value).iter().map(|node| text(&node["nodeId"])).collect()
}

fn fetch(caller: &Caller, id: &str, selection: &str) -> Value {
    caller.query(&format!("node(nodeId: {id:?}) {{ {selection} }}")).value()
}

#[test]
fn every_type_with_an_id_is_a_node_and_is_found_again() {
    let server = Server::start_with(&[("allow-private-targets", "true")]);
    let (alice, bob, receiver) = (server.user("alice"), server.user("bob"), Receiver::start());
    server.cli("org add acme --owner alice").ok();
    server.cli("team add acme core").ok();
    let (repo, git) = (alice.create("demo", "PUBLIC"), Git::with_readme());
    git.commit("a:b/binary", b"\0");
    git.run(&format!("update-index --add --cacheinfo 160000,{},module", git.id("HEAD")));
    git.run("commit -m module");
    git.run("tag -m one v1");
    git.push(&alice.remote(&repo));
    alice.grant(&repo, "bob", "READ").value();
    alice.upload(&repo, "v1", "a.txt", b"abc").value();
    let hook = format!(r#"url: {:?}, query: "{{ __typename }}""#, receiver.url);
    for field in [
        format!("createDeployKey(repo: {:?}, mode: RO, key: {KEY:?})", repo.rid),
        format!("createHook(input: {{ {hook}, events: REPO_DELETED, repoId: {} }})", repo.id),
        format!("createUserKey(key: {USER_KEY:?})"),
        format!(r#"createRelease(repoId: {}, tag: "v1")"#, repo.id),
        format!("createUserWebhook(config: {{ {hook}, events: REPO_CREATED }})"),
        format!(
            "createGitWebhook(config: {{ {hook}, events: GIT_POST_RECEIVE, repositoryID: {} }})",
            repo.id
        ),
    ] {
        alice.mutate(&format!("{field} {{ id }}")).value();
    }

    let it = "{ __typename nodeId }";
    let page = format!("{{ results {it} }}");
    let personal = format!(
        "tokens {page} userKeys {page} userWebhooks {page} gitWebhooks(repositoryID: {}) {page}",
        repo.id
    );
    let within = repo.select(&format!(
        r#"HEAD {it} tree {it} log {page} acls {page} deployKeys {page} hooks {page} releases {page}
        tag: reference(name: "refs/tags/v1") {{ follow {it} artifacts {page} }}
        entries: tree {{ entries(recursive: true) {page} }}
        objects: tree {{ entries(recursive: true) {{ results {{ object {it} }} }} }}
        detached: object(id: {:?}) {{ ... on Tree {{ entries {page} }} }}"#,
        git.id("HEAD^{tree}")
    ));
    let roots = format!(r#"me {it} organization(name: "acme") {it} repositories {page}"#);
    let teams = format!(r#"teams: organization(name: "acme") {{ teams {page} }}"#);
    let data = alice.query(&format!("{roots} {teams} {personal} {within}")).data();
    let found = nodes(&data);
    assert_eq!(BTreeSet::from_iter(node_ids(&data)).len(), found.len(), "{data}");
    for node in &found {
        assert_eq!(fetch(&alice, &text(&node["nodeId"]), "__typename nodeId"), **node);
    }
    for id in node_ids(&alice.query(&personal).data()) {
        assert_eq!(fetch(&bob, &id, "nodeId"), Value::Null);
    }

    let schema = alice.query("__schema { types { kind name fields { name } } }").value();
    let has = |it: &Value, field: &str| {
        it["fields"].is_array() && column(&it["fields"], "name").iter().any(|name| name == field)
    };
    let mut seen = BTreeSet::from_iter(found.iter().map(|node| text(&node["__typename"])));
    // It takes a browser to make one, so the tests of OAuth fetch it.
    seen.insert("OAuthGrant".to_owned());
    for it in schema["types"].as_array().unwrap().iter().filter(|it| has(it, "id")) {
        let is_fetched = it["kind"] == "INTERFACE" || seen.contains(&text(&it["name"]));
        assert!(has(it, "nodeId") && is_fetched, "{}", it["name"]);
    }
}

#[test]
fn equal_content_in_different_places_has_different_ids() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::init());
    git.write("one/a.md", "same");
    git.commit("two/a.md", "same");
    git.commit("other", "other");
    let mut seen = BTreeSet::new();
    for repo in ["first", "second"].map(|name| alice.create(name, "PUBLIC")) {
        git.push(&alice.remote(&repo));
        for revision in ["HEAD", "HEAD~"] {
            for folder in ["one", "two"] {
                let shown = "nodeId entries { results { path rawUrl } }";
                let tree = format!("tree(revspec: {revision:?}, path: {folder:?}) {{ {shown} }}");
                let entry_shown = "nodeId path rawUrl";
                let entry = format!(
                    r#"path(revspec: {revision:?}, path: "{folder}/a.md") {{ {entry_shown} }}"#
                );
                let data = alice.read(&repo, &format!("{tree} {entry}")).value();
                for (node, selection) in [
                    (&data["tree"], format!("... on Tree {{ {shown} }}")),
                    (&data["path"], format!("... on TreeEntry {{ {entry_shown} }}")),
                ] {
                    assert!(seen.insert(text(&node["nodeId"])), "{node}");
                    assert_eq!(fetch(&alice, &text(&node["nodeId"]), &selection), *node);
                }
            }
        }
    }
}

#[test]
fn an_id_follows_its_object_until_that_is_gone() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    let id = node_ids(&alice.read(&repo, "HEAD { nodeId }").value()).remove(0);
    let tip = git.commit("more", "more");
    git.push(&alice.remote(&repo));
    alice.update(&repo, r#"name: "renamed""#).value();
    assert_eq!(fetch(&alice, &id, "... on Ref { target }")["target"], tip);
    alice.change(&repo, "deleteRepository(id: $id) { id }").value();
    assert_eq!(fetch(&alice, &id, "nodeId"), Value::Null);
}

#[test]
fn counting_finds_no_unlisted_repository_and_no_account() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let repo = alice.create("demo", "UNLISTED");
    let by_id = format!("repository(id: {}) {{ name }}", repo.id);
    assert_eq!(alice.query(&by_id).value()["name"], "demo");
    for stranger in [&bob, &server.anonymous()] {
        assert_eq!(stranger.query(&by_id).value(), Value::Null);
        let id = text(&stranger.read(&repo, "nodeId").value()["nodeId"]);
        assert_eq!(fetch(stranger, &id, "... on Repository { name }")["name"], "demo");
    }
    let climbing = format!("ref:{}:refs/../config", repo.rid);
    for guess in ["repository:1", "account:2", "account:2:0", "artifact:1", "", &climbing] {
        assert_eq!(fetch(&bob, &BASE64URL_NOPAD.encode(guess.as_bytes()), "nodeId"), Value::Null);
    }
    assert_eq!(fetch(&bob, "not an id", "nodeId"), Value::Null);
    let both = format!("repository(id: {}, rid: {:?}) {{ name }}", repo.id, repo.rid);
    assert_eq!(alice.query(&both).refusal(), "INVALID rid");
}

/// A client that found it by name goes on by its id, and the server cannot tell that from a guess.
#[test]
fn a_mutation_finds_an_unlisted_repository_by_its_id_and_never_a_private_one() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (unlisted, private) = (alice.create("demo", "UNLISTED"), alice.create("own", "PRIVATE"));
    for call in ["setStarred(repoId: $id, starred: true)", "forkRepository(repoId: $id)"] {
        let field = format!("{call} {{ name }}");
        assert_eq!(bob.change(&unlisted, &field).value()["name"], "demo");
        assert_eq!(bob.change(&private, &field).refusal(), "NOT_FOUND");
    }
}

#[test]
fn accessible_adds_every_tie_and_a_cursor_remembers_it() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    server.cli("org add acme --owner bob").ok();
    server.cli("org member add acme alice").ok();
    alice.create("own", "PRIVATE");
    bob.create("foreign", "PUBLIC");
    bob.create("acme/team", "PRIVATE");
    bob.grant(&bob.create("shared", "UNLISTED"), "alice", "READ").value();
    let list = |arguments: &str| {
        let page = "{ cursor totalCount results { name } }";
        alice.query(&format!("repositories({arguments}) {page}")).value()
    };
    assert_eq!(column(&list("count: 9"), "name"), ["own"]);
    let first = list("accessible: true, count: 1");
    let rest = list(&format!("cursor: {}, count: 9", first["cursor"]));
    assert_eq!([column(&first, "name"), column(&rest, "name")].concat(), ["shared", "team", "own"]);
    assert_eq!(rest["totalCount"], 3);
}
