//! A purged secret is gone, wherever one looks.

use std::{fs, path::Path};

use super::*;

/// For each way to the secret, whether it leads there. Asking warms the caches.
fn ways(caller: &Caller, repo: &Repo, Leak { commit, blob, .. }: &Leak) -> [bool; 8] {
    let shows = |selection: String| {
        let reply = caller.read(repo, &selection);
        reply.is_ok() && reply.data().to_string().contains("hunter2")
    };
    let file = r#"path(path: "secret.env") { object { ... on TextBlob { text } } }"#;
    let raw = caller.get(&format!("/{}/raw/{commit}/secret.env", repo.path));
    let archive = caller.get(&format!("/{}/archive/{commit}.tar.gz", repo.path));
    let fetch = format!("-c protocol.version=2 fetch {} {commit}", caller.remote(repo));
    [
        shows(format!("revparse_single(revspec: {commit:?}) {{ diff }}")),
        shows(format!("revparse_single(revspec: {:?}) {{ diff }}", &commit[..7])),
        shows(format!("objects(ids: [{blob:?}]) {{ ... on TextBlob {{ text }} }}")),
        shows(file.replace("path(", &format!("path(revspec: {commit:?}, "))),
        shows(format!("log(from: {commit:?}) {{ results {{ diff }} }}")),
        raw.status() == 200,
        archive.status() == 200,
        Git::init().command(&fetch).output().unwrap().status.success(),
    ]
}

/// Indexes and graphs hold ids as plain bytes.
fn names(folder: &Path, id: &[u8]) -> bool {
    fs::read_dir(folder).into_iter().flatten().flatten().any(|entry| {
        let bytes = fs::read(entry.path()).unwrap_or_default();
        bytes.windows(id.len()).any(|window| window == id) || names(&entry.path(), id)
    })
}

fn assert_the_recipe_removes_a_secret(nodes: &[Server]) {
    let [rewrite, gc] = code_blocks("purging.md", "Remove a leaked secret", "sh");
    let [purge, look] = recipe("purging.md", "Remove a leaked secret");
    let (server, leak) = (&nodes[0], &Leak::on(&nodes[0]));
    let Leak { alice, repo, git, commit, blob } = leak;
    // The secret gets into a pack with a bitmap, and into the commit-graph.
    server.cli("gc alice/demo --now").ok();
    rewrite.lines().for_each(|line| drop(git.run(line.strip_prefix("git ").unwrap())));
    let bob = server.user("bob");
    let listed = fork(alice, repo, r#"name: "listed""#);
    let hidden = fork(&bob, &listed, "visibility: PRIVATE");
    let assert_ways = |caller: &Caller, repo: &Repo, is_readable: bool| {
        for node in nodes {
            let caller = node.anonymous().with_token(caller.token());
            assert_eq!(ways(&caller, repo, leak), [is_readable; 8], "{}", repo.path);
        }
        let raw_id = data_encoding::HEXLOWER.decode(commit.as_bytes()).unwrap();
        assert_eq!(is_on_disk(server, repo, blob), is_readable);
        assert_eq!(names(&server.directory(repo), &raw_id), is_readable);
    };
    server.cli("gc alice/demo").ok();
    assert_ways(alice, repo, true);

    alice.update(repo, "archived: true").value();
    let variables = json!({ "repoId": repo.id, "commit": commit });
    assert_eq!(
        alice.graphql(&purge, json!({ "repoId": repo.id })).value()["forks"]["totalCount"],
        1
    );
    assert_eq!(alice.graphql(&look, variables).value()["object"], Value::Null);
    assert_ways(alice, repo, false);
    assert_ways(&bob, &hidden, true);
    assert_ways(alice, &fork(alice, repo, r#"name: "later""#), false);
    let log = alice.read(repo, "auditLog { results { action } }").value();
    assert_eq!(column(&log["auditLog"], "action")[0], "repository.purge");

    assert_contains(&server.cli("gc alice/demo --now").ok(), "may still hold the objects: 3");
    let said = server.cli(gc.trim().strip_prefix("spinney ").unwrap()).ok();
    assert_contains(&said, "may still hold the objects: 0");
    assert_contains(&said, "still holds whatever its own branches and tags reach");
    assert_ways(&bob, &hidden, false);
    assert_eq!(Git::clone_of(&bob.remote(&hidden)).id("HEAD"), git.id("HEAD"));
    assert_whole(server);
}

#[test]
fn the_recipe_removes_a_secret() {
    assert_the_recipe_removes_a_secret(&[Server::start()]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_recipe_removes_a_secret_from_two_nodes() {
    let first = Server::on_postgres();
    let mut nodes = [first.another_node(), first];
    nodes.iter_mut().for_each(|node| node.serve(""));
    assert_the_recipe_removes_a_secret(&nodes);
}

#[test]
fn what_names_a_purged_commit_gives_null() {
    let server = Server::start();
    let leak @ Leak { alice, repo, git, commit, .. } = &Leak::on(&server);
    let status = format!(r#"repoId: $id, commit: {commit:?}, state: SUCCESS, context: "ci""#);
    alice.change(repo, &format!("setCommitStatus({status}) {{ state }}")).value();
    git.run("tag -m v1 v1");
    git.run("push origin v1");
    alice.upload(repo, "v1", "notes.txt", b"notes").value();
    git.run("push origin :v1");
    leak.force_away();
    let updates = "old { id } new { id } diff log { totalCount results { id } }
        ref { follow { id } artifacts { results { id } } ... on Ref { revspec commit { id } } }";
    let events = format!(
        "... on GitEvent {{ updates {{ {updates} }} }}
         ... on StatusEvent {{ status {{ commit {{ id summary }} }} }}"
    );
    let read = || {
        let activity = format!("activity(repoId: {}) {{ results {{ {events} }} }}", repo.id);
        alice.query(&activity).value().to_string()
    };
    assert_contains(&read(), commit);
    purge(alice, repo);
    let after = read();
    assert!(!after.contains(&format!(r#""id":"{commit}""#)), "{after}");
    assert_contains(&after, r#""status":{"commit":null}"#);
    let log = alice.read(repo, "refLog { results { oldId } }").value();
    assert_eq!(log["refLog"]["results"][0]["oldId"], *commit);
    assert_whole(&server);
}

#[test]
fn a_repository_without_refs_is_emptied() {
    let server = Server::start();
    let Leak { alice, repo, git, blob, .. } = &Leak::on(&server);
    server.cli("gc alice/demo --now").ok();
    Git::nowhere().run(&format!(
        "--git-dir {} update-ref -d refs/heads/trunk",
        server.directory(repo).display()
    ));
    purge(alice, repo);
    assert!(!is_on_disk(&server, repo, blob));
    git.push("origin");
    assert_whole(&server);
}

#[test]
fn a_broken_ref_stops_a_purge_before_it_removes_anything() {
    let server = Server::start();
    let leak @ Leak { repo, blob, .. } = &Leak::on(&server);
    leak.force_away();
    fs::write(server.directory(repo).join("refs/heads/damaged"), "not an id\n").unwrap();
    assert!(!server.cli("gc alice/demo --now").output().unwrap().status.success());
    assert!(is_on_disk(&server, repo, blob));
}
