//! The ref log, and which updates count as forced.

use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

use crate::{imports::source, support::*};

const MOVE: &str = "ref oldId newId forced";
const WHO: &str =
    "actor { username } actorName credential tokenId tokenLabel application keyFingerprint";

/// Alice's repository, with one commit on `trunk`.
fn site(settings: &[(&str, &str)]) -> (Server, Caller, Repo, Git) {
    let server = Server::start_with(settings);
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    (server, alice, repo, git)
}

/// These fields of the newest entry.
#[track_caller]
pub fn newest(caller: &Caller, repo: &Repo, fields: &str) -> Value {
    let selection = format!("refLog(count: 1) {{ results {{ {fields} }} }}");
    caller.read(repo, &selection).value()["refLog"]["results"][0].take()
}

#[track_caller]
fn count(caller: &Caller, repo: &Repo, name: Option<&str>) -> Value {
    let selection = format!("refLog(ref: {}) {{ totalCount }}", json!(name));
    caller.read(repo, &selection).value()["refLog"]["totalCount"].take()
}

fn moved(name: &str, old: Option<&str>, new: Option<&str>, forced: bool) -> Value {
    json!({ "ref": name, "oldId": old, "newId": new, "forced": forced })
}

#[test]
fn an_update_is_forced_when_git_says_so_in_the_log_and_in_every_payload() {
    let (server, alice, repo, git) = site(&[("allow-private-targets", "true")]);
    let (remote, receiver) = (alice.remote(&repo), Receiver::start());
    let selection = "... on GitEvent { updates { forced } }";
    let both = "events: [GIT_PRE_RECEIVE, GIT_POST_RECEIVE], sync: true";
    alice.git_hook(&repo, &receiver, both, selection);
    let document = format!("subscription {{ events(repoId: {}) {{ {selection} }} }}", repo.id);
    let mut socket = Socket::subscribed(&server, &alice, &document);

    let [first, _, third] = [git.id("HEAD"), git.commit("a", ""), git.commit("b", "")];
    git.run("commit --amend -m rewritten");
    let (rewritten, tree) = (git.id("HEAD"), git.id("HEAD^{tree}"));
    let mut seen = Vec::new();
    for (name, new) in [
        ("refs/heads/trunk", &*third),
        ("refs/heads/trunk", &rewritten),
        ("refs/heads/trunk", &first),
        ("refs/tags/v1", &first),
        ("refs/tags/v1", &third),
        ("refs/tags/v1", ""),
        ("refs/other/x", &first),
        ("refs/other/x", &third),
        ("refs/other/x", &tree),
    ] {
        let old = git.remote_id(&remote, name);
        let forced = !git.command(&format!("push --dry-run {remote} {new}:{name}")).succeeds();
        git.run(&format!("push --force {remote} {new}:{name}"));
        let new = Some(new).filter(|id| !id.is_empty());
        assert_eq!(newest(&alice, &repo, MOVE), moved(name, old.as_deref(), new, forced));
        for payload in [receiver.take().payload(), receiver.take().payload(), socket.event()] {
            assert_eq!(payload, json!({ "updates": [{ "forced": forced }] }), "{name} to {new:?}");
        }
        seen.push(forced);
    }
    assert_eq!(seen, [false, true, true, false, true, false, false, false, true]);

    receiver.reply("403 Forbidden", "");
    git.fails(&format!("push {remote} {third}:refs/heads/trunk"));
    assert_eq!(count(&alice, &repo, None), 10);
    for (name, entries) in [("trunk", 4), ("v1", 3), ("refs/other/x", 3), ("x", 0), ("\0", 0)] {
        assert_eq!(count(&alice, &repo, Some(name)), entries, "{name}");
    }
}

#[test]
fn mutations_are_logged_with_their_token_and_outlive_it_and_its_user() {
    let (server, alice, repo, git) = site(&[]);
    server.user("bob");
    alice.grant(&repo, "bob", "WRITE").value();
    let bob = server.token("bob", &format!("--scopes {ALL_SCOPES} --label editor"));
    let fork = format!("forkRepository(repoId: $id) {{ {} }}", Repo::FIELDS);
    let fork = Repo::of(&bob.change(&repo, &fork).value());
    assert_eq!(count(&bob, &fork, None), 0);

    let commit = r#"createCommit(repoId: $id, branch: "trunk", message: "m", changes: { path: "a", text: "" }) { id }"#;
    let (old, new) = (git.id("HEAD"), text(&bob.change(&repo, commit).value()["id"]));
    bob.change(&fork, "syncFork(repoId: $id) { merged }").value();
    for repo in [&repo, &fork] {
        assert_eq!(
            newest(&bob, repo, MOVE),
            moved("refs/heads/trunk", Some(&old), Some(&new), false)
        );
    }
    let update = format!(r#"name: "refs/heads/trunk", expected: "{new}", target: "{old}""#);
    bob.change(&repo, &format!("updateRefs(repoId: $id, updates: {{ {update} }}) {{ name }}"))
        .value();
    assert_eq!(newest(&bob, &repo, MOVE), moved("refs/heads/trunk", Some(&new), Some(&old), true));

    bob.change(&fork, r#"renameBranch(repoId: $id, name: "trunk", newName: "main") { name }"#)
        .value();
    let log = bob.read(&fork, &format!("refLog(count: 2) {{ results {{ {MOVE} }} }}")).value();
    let deleted = moved("refs/heads/trunk", Some(&new), None, false);
    let created = moved("refs/heads/main", None, Some(&new), false);
    assert_eq!(log["refLog"]["results"], json!([deleted, created]));

    let token = newest(&alice, &repo, "tokenId")["tokenId"].take();
    let revoked = bob.mutate(&format!("revokeToken(id: {token}) {{ label }}")).value();
    assert_eq!(revoked["label"], "editor");
    let mut expected = json!({
        "actor": { "username": "bob" }, "actorName": "bob", "credential": "PERSONAL",
        "tokenId": token, "tokenLabel": "editor", "application": null, "keyFingerprint": null,
    });
    assert_eq!(newest(&alice, &repo, WHO), expected);
    server.sql(&format!("DELETE FROM repositories WHERE id = {}", fork.id));
    server.sql("DELETE FROM accounts WHERE name = 'bob'");
    expected["actor"] = Value::Null;
    assert_eq!(newest(&alice, &repo, WHO), expected);

    let narrow = server.token("alice", "--scopes REPOSITORIES:RO,OBJECTS:RO");
    for field in ["actorName", "actor { username }"] {
        let reply = narrow.read(&repo, &format!("refLog {{ results {{ {field} }} }}"));
        assert_eq!(reply.refusal(), "INSUFFICIENT_SCOPE PROFILE:RO");
    }
}

#[test]
fn a_mirror_s_sync_is_logged_with_no_actor() {
    let (_upstream, bob, original, git) = source("PUBLIC");
    let server = Server::importer();
    let (alice, remote, old) = (server.user("alice"), bob.remote(&original), git.id("HEAD"));
    let mirror = alice.import("mirror", &remote, "mirror: true");
    git.run("commit --amend -m rewritten");
    git.run(&format!("push --force {remote} main"));
    alice.change(&mirror, "syncMirror(repoId: $id) { id }").value();
    eventually("the sync is logged", || count(&alice, &mirror, None) == 1);
    let expected = moved("refs/heads/main", Some(&old), Some(&git.id("HEAD")), true);
    assert_eq!(newest(&alice, &mirror, MOVE), expected);
    assert!(newest(&alice, &mirror, WHO).as_object().unwrap().values().all(Value::is_null));
}

#[test]
fn a_push_of_many_refs_with_any_names_is_logged_in_batches_and_paged_whole() {
    let (server, alice, repo, git) = site(&[("log", "info,spinney::sql=debug")]);
    let mut names = Vec::from_iter((0..1100).map(|number| format!("refs/tags/{number}")));
    let (remote, head) = (alice.remote(&repo), git.id("HEAD"));
    let script = String::from_iter(names.iter().map(|name| format!("create {name} {head}\n")));
    git.command("update-ref --stdin").input(script).ok();
    let inserts = || server.log().matches(r#"INSERT INTO "ref_log""#).count();
    let before = inserts();
    git.push(&remote);
    assert_eq!(inserts() - before, 3);

    let odd =
        [&b"HEAD:refs/heads/\xff"[..], b"HEAD:refs/heads/\xfe", "HEAD:refs/heads/é'%ff".as_bytes()];
    git.command(&format!("push --quiet {remote}")).args(odd.map(OsStr::from_bytes)).bytes();
    for name in [r"\xff", r"\xfe", "é'%ff", "trunk"] {
        assert_eq!(count(&alice, &repo, Some(name)), 1, "{name}");
        names.push(format!("refs/heads/{name}"));
    }
    let log = repo.select("refLog(count: 300, cursor: $cursor) { cursor results { ref } }");
    let mut logged = column(&alice.all(&log), "ref");
    assert_eq!(logged.last(), names.last());
    logged.sort();
    names.sort();
    assert_eq!(logged, names);
}

#[test]
fn a_change_that_was_never_settled_is_logged_after_a_restart() {
    let (mut server, alice, repo, git) = site(&[]);
    let laptop = server.token("alice", "--scopes repo:write --label laptop");
    let old = git.id("HEAD");
    git.run("commit --amend -m rewritten");
    // Without its table the log cannot be written, so the intent stays, as a crash would leave it.
    server.sql("ALTER TABLE ref_log RENAME TO hidden");
    git.run(&format!("push --force {} trunk", laptop.remote(&repo)));
    server.kill();
    server.sql("ALTER TABLE hidden RENAME TO ref_log; DELETE FROM tokens WHERE label = 'laptop'");
    server.serve("");
    eventually("the change is logged", || count(&alice, &repo, None) == 2);
    let expected = moved("refs/heads/trunk", Some(&old), Some(&git.id("HEAD")), true);
    assert_eq!(newest(&alice, &repo, MOVE), expected);
    assert_eq!(newest(&alice, &repo, "tokenLabel")["tokenLabel"], "laptop");

    // As release 0.1.0 stored an intent, and an event.
    let push = json!({ "pusher": null, "updates": [format!("{old} {} refs/heads/trunk", git.id("HEAD"))] });
    server.stop();
    server.sql(&format!("INSERT INTO ref_intents VALUES ({}, '{push}')", repo.id));
    server.serve("");
    eventually("the old intent is logged", || count(&alice, &repo, None) == 3);
    let mut socket = Socket::following(&server, &alice, &repo);
    let event = json!({
        "uuid": "019be4f7-693d-78fc-80eb-d3f305ddd349", "kind": "PostReceive", "date": 0,
        "repo": repo.id, "owner": 2, "name": "demo", "description": null, "visibility": "public",
        "push": push,
    });
    let values = format!("{}, 2, 'repo:post-update', 'public', '{event}', {}", repo.id, i64::MAX);
    let columns = "repo_id, owner_id, kind, visibility, event, created";
    server.sql(&format!("INSERT INTO events ({columns}) VALUES ({values})"));
    assert_eq!(socket.event()["updates"][0]["new"]["id"], git.id("HEAD"));
}

#[test]
fn entries_are_kept_for_ninety_days_or_as_set() {
    let (mut server, alice, repo, git) = site(&[]);
    server.restart_with(&[("clock-ahead", "2d")]);
    git.run(&format!("push {} trunk:later", alice.remote(&repo)));
    server.restart_with(&[("clock-ahead", "91d")]);
    eventually("the older entry goes", || count(&alice, &repo, None) == 1);
    assert_eq!(newest(&alice, &repo, "ref")["ref"], "refs/heads/later");
    server.restart_with(&[("ref-log-retention", "30d")]);
    eventually("the other goes too", || count(&alice, &repo, None) == 0);
}

#[test]
fn the_manual_undoes_a_force_push_and_a_deletion() {
    let (_server, alice, repo, git) = site(&[]);
    let [find, undo] = recipe("ref-log.md", "Undoing a force push");
    let (remote, name, lost) = (alice.remote(&repo), "refs/heads/draft", git.commit("work", ""));
    git.run(&format!("push {remote} HEAD:{name}"));
    let latest = || {
        let log = alice.graphql(&find, json!({ "repoId": repo.id, "ref": name })).value();
        let entry = &log["refLog"]["results"][0];
        json!({ "repoId": repo.id, "ref": name, "oldId": entry["oldId"], "newId": entry["newId"] })
    };
    for mistake in ["+HEAD~", ""] {
        git.run(&format!("push {remote} {mistake}:{name}"));
        alice.graphql(&undo, latest()).value();
        assert_eq!(git.remote_id(&remote, name).as_ref(), Some(&lost));
    }

    git.run("reset --hard HEAD~");
    git.run(&format!("push {remote} +HEAD:{name}"));
    let (entry, newer) = (latest(), git.commit("newer", ""));
    git.run(&format!("push {remote} HEAD:{name}"));
    assert_eq!(alice.graphql(&undo, entry).refusal(), "CONFLICT REF_CHANGED");
    assert_eq!(git.remote_id(&remote, name), Some(newer));
}
