//! What ends with an account, what stays, and what stands in the way.

use super::*;

const RECORDS: &str = "starCount watcherCount collaborators { totalCount } refRules { allow }
    auditLog(count: 1) { results { actorName actor { id } } }
    refLog { results { actorName actor { id } } }
    deployKeys { results { creatorName creator { id } } }
    HEAD { commit { statuses { creatorName creator { id } } } }";

/// bob is deleted through `here`, while he uses `there`.
pub fn assert_deletion_ends_everything(here: &Server, there: &Server) {
    let (alice, own) = (here.user("alice"), here.user("bob"));
    let bob = there.anonymous().with_token(own.token());
    let (repo, git) = (alice.create("demo", "PRIVATE"), Git::with_readme());
    alice.grant(&repo, "bob", "ADMIN").value();
    git.push(&bob.remote(&repo));
    let id = bob.query("me { id }").value()["id"].as_i64().unwrap();
    let changes = r#"setStarred(repoId: $id, starred: true) { id }
        setWatch(repoId: $id, level: IGNORE) { id }
        setCommitStatus(repoId: $id, commit: "trunk", state: SUCCESS) { state }
        setRefRule(repoId: $id, rule: { pattern: "refs/tags/**", allow: "bob" }) { pattern }"#;
    bob.change(&repo, changes).data();
    alice.change(&repo, "setWatch(repoId: $id, level: ALL) { id }").value();
    let offered = alice.create("offered", "PRIVATE");
    alice.change(&offered, r#"transferRepository(id: $id, newOwner: "bob") { id }"#).value();
    let expires = (chrono::Utc::now() + chrono::TimeDelta::hours(1)).to_rfc3339();
    let derived = format!("deriveToken(scopes: [], expires: {expires:?}) {{ secret }}");
    let derived = bob.with_token(&text(&bob.mutate(&derived).value()["secret"]));
    let [bobs, alices, repos] = [(); 3].map(|()| Receiver::start());
    bob.git_hook(&repo, &bobs, "events: GIT_POST_RECEIVE", "uuid");
    alice.git_hook(&repo, &alices, "events: GIT_POST_RECEIVE", "uuid");
    let hook = format!(
        r#"createHook(input: {{ repoId: $id, url: {:?}, events: GIT_POST_RECEIVE,
            query: "{{ webhook {{ uuid }} }}" }}) {{ id }}"#,
        repos.url
    );
    bob.change(&repo, &hook).value();
    deploy(here, &bob, &repo, "ci");
    let mut socket = Socket::following(there, &bob, &repo);

    assert_eq!(delete(&here.admin(), "bob").value(), true);
    assert!(!works(&bob) && !works(&derived));
    assert_eq!(socket.end(), "UNAUTHENTICATED");
    socket.run("{ me { id } }");
    assert_contains(&socket.next().to_string(), "UNAUTHENTICATED");

    // The name's next holder is somebody else.
    let next = here.user("bob");
    assert!(next.query("me { id }").value()["id"].as_i64().unwrap() > id);
    assert!(next.find(&repo.path).is_none());
    assert_eq!(next.query("transferOffers { repoId }").value(), json!([]));
    let (acted, made) = (
        json!([{ "actorName": "bob", "actor": null }]),
        json!([{ "creatorName": "bob", "creator": null }]),
    );
    let expected = json!({
        "starCount": 0, "watcherCount": 1, "collaborators": { "totalCount": 0 },
        "refRules": [{ "allow": [] }], "auditLog": { "results": acted }, "refLog": { "results": acted },
        "deployKeys": { "results": made }, "HEAD": { "commit": { "statuses": made } },
    });
    assert_eq!(alice.read(&repo, RECORDS).value(), expected);
    git.commit("later", "");
    git.push(&alice.remote(&repo));
    alices.take();
    repos.take();
    assert!(bobs.try_take().is_none());
}

#[test]
fn what_a_user_had_ends_and_what_they_did_keeps_their_name() {
    let server = Server::start_with(&[("allow-private-targets", "true")]);
    assert_deletion_ends_everything(&server, &server);
}

#[test]
fn a_deleted_user_s_browser_is_signed_out() {
    let server = Server::start();
    let bob = server.user("bob");
    bob.mutate(r#"changePassword(new: "open sesame")"#).value();
    let browser = Browser::signed_in(&server, "bob", "open sesame");
    assert_eq!(browser.get("/-/settings").status, 200);
    assert_eq!(delete(&bob, "bob").value(), true);
    server.user("bob");
    assert_eq!(browser.get("/-/settings").status, 303);
    assert_ne!(browser.sign_in("bob", "open sesame").status, 303);
}

#[test]
fn what_stands_in_the_way_is_named() {
    let server = Server::start();
    let (alice, bob, admin) = (server.user("alice"), server.user("bob"), server.admin());
    for command in ["org add acme --owner alice", "org member add acme bob"] {
        server.cli(command).ok();
    }
    let repo = alice.create("acme/demo", "PUBLIC");
    Git::with_readme().push(&alice.remote(&repo));
    for (caller, name, refusal, words) in [
        (&bob, "alice", "FORBIDDEN", "only the user"),
        (&bob, "acme", "FORBIDDEN", "owners"),
        (&alice, "alice", "CONFLICT LAST_OWNER", "last owner of acme"),
        (&admin, "acme", "CONFLICT OWNS_REPOSITORIES", "acme/demo"),
        (&admin, "admin", "CONFLICT LAST_ADMIN", "last site admin"),
    ] {
        let reply = delete(caller, name);
        assert_eq!(reply.refusal(), refusal);
        assert_contains(&reply.message(), words);
    }

    // Only a site admin gives up what only a site admin can restore.
    alice.change(&repo, "deleteRepository(id: $id) { id }").value();
    assert_contains(&delete(&alice, "acme").message(), "can still be restored");
    assert_contains(&server.cli("user delete acme").fails(), "not found");
    server.cli("org delete acme").ok();
    assert_eq!(admin.change(&repo, "restoreRepository(id: $id) { id }").refusal(), "NOT_FOUND");
    eventually("its folder is gone", || !server.directory(&repo).exists());
    assert_eq!(
        bob.query("me { organizations { totalCount } }").value()["organizations"]["totalCount"],
        0
    );
    server.cli("org add empty --owner alice").ok();
    for name in ["empty", "alice"] {
        assert_eq!(delete(&alice, name).value(), true);
    }

    for command in ["user add root --email root@example.com --admin", "user suspend root"] {
        server.cli(command).ok();
    }
    assert_contains(&server.cli("user delete admin").fails(), "last site admin");
    server.cli("user suspend root --undo").ok();
    assert_eq!(delete(&admin, "admin").value(), true);
}

#[test]
fn a_mirror_goes_on_without_the_credentials_and_rights_of_whoever_added_it() {
    let (_upstream, remote_owner, remote, _) = crate::imports::source("PRIVATE");
    let server = Server::importer();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    for command in ["org add acme --owner alice", "org member add acme bob"] {
        server.cli(command).ok();
    }
    let [open, closed] = ["PUBLIC", "PRIVATE"].map(|it| alice.create(&format!("acme/{it}"), it));
    let mirrors = [
        ("open", server.url(&format!("/{}", open.path))),
        ("closed", server.url(&format!("/{}", closed.path))),
        ("remote", remote_owner.remote(&remote)),
    ];
    let mirrors =
        mirrors.map(|(name, url)| bob.import(name, &url, r#"mirror: true, owner: "acme""#));
    assert_eq!(delete(&bob, "bob").value(), true);
    let syncs = mirrors.map(|mirror| crate::mirrors::sync(&alice, &mirror).is_null());
    assert_eq!(syncs, [true, false, false]);
}

#[test]
fn a_push_by_a_deleted_user_is_not_put_down_to_the_owner() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let repo = alice.create("demo", "PRIVATE");
    alice.grant(&repo, "bob", "WRITE").value();
    Git::with_readme().push(&bob.remote(&repo));
    delete(&bob, "bob").value();
    // An integration that still asks by the old name keeps up.
    rename(&alice, "alice", "alicia").value();
    let pushes = alice.query(
        r#"activity(owner: "alice", events: GIT_POST_RECEIVE) {
            results { ... on GitEvent { pusher { canonicalName } } } }"#,
    );
    assert_eq!(column(&pushes.value(), "pusher/canonicalName"), ["~bob"]);
}
