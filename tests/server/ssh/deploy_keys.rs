//! Keys that belong to a repository.

use super::*;

const FIELDS: &str = "id rid created key keyType fingerprintSHA256 comment access";

fn deploy(admin: &Caller, repo: &Repo, mode: &str, key: &Key) -> Reply {
    let arguments = format!("repo: {:?}, mode: {mode}, key: {:?}", repo.rid, key.public());
    admin.mutate(&format!("createDeployKey({arguments}) {{ {FIELDS} }}"))
}

#[test]
fn a_read_only_key_reads_one_repository_and_nothing_else() {
    let server = start(&[]);
    let (alice, git, key) = (server.user("alice"), Git::with_readme(), Key::new(&server, "ci"));
    let repo = alice.create("demo", "PRIVATE");
    git.push(&alice.remote(&repo));
    deploy(&alice, &repo, "RO", &key).value();
    let clone = Git::nowhere();
    key.git(&clone, &format!("clone {} .", remote(&server, "alice/demo"))).ok();
    assert_eq!(clone.id("HEAD"), git.id("HEAD"));
    assert_contains(&key.git(&clone, "push origin trunk:new").fails(), "deploy key is read-only");

    let run = |verb: &str, path: &str| {
        key.git(&git, &format!("{verb} {} trunk", remote(&server, path))).fails()
    };
    for visibility in ["PRIVATE", "PUBLIC"] {
        let other = alice.create(visibility, visibility);
        assert_eq!(run("ls-remote", &other.path), run("ls-remote", "alice/none"));
    }
    assert_contains(&run("push", "alice/none"), "repository not found");
    eventually("the use is recorded", || {
        let keys = alice.read(&repo, "deployKeys { results { lastUsed } }").value();
        keys["deployKeys"]["results"][0]["lastUsed"].is_string()
    });
}

#[test]
fn one_key_has_its_own_access_in_each_repository_and_may_be_a_user_s_too() {
    let server = start(&[]);
    let (alice, bob, git) = (server.user("alice"), server.user("bob"), Git::with_readme());
    let key = Key::of(&server, &bob);
    let (writable, readable) = (alice.create("rw", "PUBLIC"), alice.create("ro", "PRIVATE"));
    let added = deploy(&alice, &writable, "RW", &key).value();
    deploy(&alice, &readable, "RO", &key).value();
    let push = |path: &str, refspec: &str| {
        key.git(&git, &format!("push -o visibility=unlisted {} {refspec}", remote(&server, path)))
    };
    push("bob/own", "trunk").ok();
    push("alice/ro", "trunk").fails();
    let told = push("alice/rw", "trunk").output().unwrap().stderr;
    assert_contains(&String::from_utf8_lossy(&told), "a deploy key can only fetch and push");
    assert_eq!(git.remote_id(&alice.remote(&writable), "trunk"), Some(git.id("HEAD")));
    assert_eq!(alice.read(&writable, "visibility").value()["visibility"], "PUBLIC");

    alice.mutate(&format!("deleteDeployKey(rid: {}) {{ id }}", added["rid"])).value();
    assert_contains(&push("alice/rw", "trunk:new").fails(), "you need the write role");
}

#[test]
fn admins_manage_keys_and_pass_on_no_more_than_they_have() {
    let server = Server::start();
    let (alice, bob, key) = (server.user("alice"), server.user("bob"), Key::new(&server, "ci"));
    let repo = alice.create("demo", "PRIVATE");
    let narrow = server.token("alice", "--scopes ACLS:RW,OBJECTS:RO");
    assert_eq!(deploy(&narrow, &repo, "RW", &key).refusal(), "INSUFFICIENT_SCOPE OBJECTS:RW");
    let added = deploy(&narrow, &repo, "RO", &key).value();
    assert_includes(&added, json!({ "access": "RO", "fingerprintSHA256": key.fingerprint() }));
    assert_eq!(deploy(&alice, &repo, "RW", &key).refusal(), "CONFLICT KEY_TAKEN");
    let listed = alice.read(&repo, &format!("deployKeys {{ cursor results {{ {FIELDS} }} }}"));
    assert_eq!(listed.value()["deployKeys"], json!({ "cursor": null, "results": [added] }));

    let delete = format!("deleteDeployKey(rid: {}) {{ repo {{ name }} }}", added["rid"]);
    let hidden = bob.mutate(&delete).message();
    alice.grant(&repo, "bob", "MAINTAIN").value();
    assert_eq!(bob.mutate(&delete).refusal(), "FORBIDDEN");
    assert_eq!(deploy(&bob, &repo, "RO", &key).refusal(), "FORBIDDEN");
    assert_eq!(alice.mutate(&delete).value()["repo"]["name"], "demo");
    assert_eq!(bob.mutate(&delete).message(), hidden);
    let log = alice.read(&repo, "auditLog { results { action } }").value();
    let actions = column(&log["auditLog"]["results"], "action");
    assert_eq!(actions[..3], ["deploy_key.remove", "collaborator.set", "deploy_key.add"]);
}

#[test]
fn the_ref_log_names_the_key_of_a_push_even_after_the_key_is_deleted() {
    let server = start(&[]);
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let repo = alice.create("demo", "PRIVATE");
    let (own, robot) = (Key::of(&server, &alice), Key::new(&server, "ci"));
    let added = deploy(&alice, &repo, "RW", &robot).value();
    for (key, branch) in [(&own, "a"), (&robot, "b")] {
        key.git(&git, &format!("push {} trunk:{branch}", remote(&server, "alice/demo"))).ok();
    }
    alice.mutate(&format!("deleteDeployKey(rid: {}) {{ id }}", added["rid"])).value();
    let log = alice.read(&repo, "refLog { results { actorName credential keyFingerprint } }");
    let expected = json!([
        { "actorName": null, "credential": "DEPLOY_KEY", "keyFingerprint": robot.fingerprint() },
        { "actorName": "alice", "credential": "USER_KEY", "keyFingerprint": own.fingerprint() },
    ]);
    assert_eq!(log.value()["refLog"]["results"], expected);
}
