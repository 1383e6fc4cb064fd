//! Creating, changing, listing and deleting repositories.

use std::thread;

use crate::support::*;

const DELETE: &str = "deleteRepository(id: $id) { name }";
const RESTORE: &str = "restoreRepository(id: $id) { name }";

fn set_topics(caller: &Caller, repo: &Repo, topics: &[&str]) -> Reply {
    caller.change(repo, &format!("setTopics(repoId: $id, topics: {topics:?}) {{ topics }}"))
}

#[test]
fn a_new_repository_has_what_it_was_given() {
    let server = Server::start();
    let alice = server.user("alice");
    let created = alice.mutate(
        r#"createRepository(name: "Demo", visibility: UNLISTED, description: "'; <b>") {
            name fullName description visibility archived status role access topics htmlUrl
            owner { canonicalName } parent { id } }"#,
    );
    assert_eq!(
        created.value(),
        json!({
            "name": "Demo", "fullName": "alice/Demo", "description": "'; <b>", "role": "ADMIN",
            "visibility": "UNLISTED", "archived": false, "status": "READY", "access": "RW",
            "topics": [], "htmlUrl": server.url("/alice/Demo"), "parent": null,
            "owner": { "canonicalName": "~alice" },
        })
    );
    let repo = alice.find("~ALICE/demo").unwrap();
    assert_eq!(
        alice.query(&format!("repository(rid: {:?}) {{ id }}", repo.rid)).value()["id"],
        repo.id
    );
    assert_eq!(
        alice.query(r#"me { repository(name: "demo") { id } }"#).value()["repository"]["id"],
        repo.id
    );
}

#[test]
fn bad_names_are_refused() {
    let server = Server::start();
    let alice = server.user("alice");
    for name in
        ["", ".", "..", ".git", "x.git", "x.GIT", "-x", "a b", "caf\u{e9}", &"x".repeat(100)]
    {
        assert_eq!(alice.try_create(name, "PUBLIC").refusal(), "INVALID name", "{name}");
    }
    assert_eq!(alice.try_create("alice/../x", "PUBLIC").refusal(), "INVALID name");
    assert_eq!(alice.try_create("admin/x", "PUBLIC").refusal(), "FORBIDDEN");
    assert_eq!(alice.query("repositories { totalCount }").value()["totalCount"], 0);

    alice.create(&"x".repeat(99), "PUBLIC");
    assert_eq!(alice.try_create(&"X".repeat(99), "PUBLIC").refusal(), "CONFLICT NAME_TAKEN");
}

#[test]
fn one_of_many_racing_creations_wins() {
    let server = Server::start();
    let alice = server.user("alice");
    let replies = thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| alice.try_create("demo", "PUBLIC")))
            .map(|t| t.join().unwrap())
    });
    let refusals =
        Vec::from_iter(replies.iter().filter(|reply| !reply.is_ok()).map(Reply::refusal));
    assert_eq!(refusals, ["CONFLICT NAME_TAKEN"; 7]);
}

#[test]
fn an_update_leaves_absent_members_alone_and_null_clears() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let state = || alice.read(&repo, "name visibility description readme").value();
    let longest = "\u{e9}".repeat(350);
    alice.update(&repo, &format!(r#"description: "{longest}", readme: "<p>Hi</p>""#)).value();
    alice.update(&repo, "visibility: PRIVATE").value();
    assert_eq!(
        state(),
        json!({ "name": "demo", "visibility": "PRIVATE", "description": longest, "readme": "<p>Hi</p>" })
    );
    alice.update(&repo, "name: null, visibility: null, description: null, readme: null").value();
    assert_eq!(
        state(),
        json!({ "name": "demo", "visibility": "PRIVATE", "description": null, "readme": null })
    );
}

#[test]
fn an_update_with_one_bad_member_changes_nothing() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    alice.create("taken", "PUBLIC");
    let git = Git::with_readme();
    git.run("branch dev");
    git.push(&alice.remote(&repo));
    let state = || {
        alice.read(&repo, "name visibility updated defaultBranch auditLog { totalCount }").value()
    };
    let before = state();
    for (members, refusal) in [
        (r#"HEAD: "dev", name: "TAKEN""#, "CONFLICT NAME_TAKEN"),
        (r#"HEAD: "dev", name: "a b""#, "INVALID name"),
        (r#"name: "new", HEAD: "absent""#, "INVALID HEAD"),
        (r#"name: "new", HEAD: "../../config""#, "INVALID HEAD"),
        (r#"description: "a\u0000b""#, "INVALID description"),
        (&format!("description: {:?}", "x".repeat(351)), "INVALID description"),
    ] {
        assert_eq!(
            alice.update(&repo, &format!("visibility: PRIVATE, {members}")).refusal(),
            refusal
        );
        assert_eq!(state(), before, "{members}");
    }
}

#[test]
fn a_clone_checks_out_the_default_branch() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let git = Git::with_readme();
    git.run("branch release/1");
    git.push(&alice.remote(&repo));
    alice.update(&repo, r#"HEAD: "release/1""#).value();
    assert_eq!(alice.read(&repo, "HEAD { name }").value()["HEAD"]["name"], "refs/heads/release/1");
    assert_eq!(Git::clone_of(&alice.remote(&repo)).run("branch --show-current"), "release/1");
}

#[test]
fn old_names_work_until_they_are_taken() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("first", "PUBLIC");
    for name in ["second", "third", "Third"] {
        alice.update(&repo, &format!("name: {name:?}")).value();
    }
    let git = Git::with_readme();
    git.push(&alice.remote(&repo));
    assert_eq!(alice.query("repositories { totalCount }").value()["totalCount"], 1);
    for old in ["alice/first", "alice/second"] {
        assert_eq!(alice.find(old).unwrap().path, "alice/Third");
        assert_eq!(Git::clone_of(&alice.remote_at(old)).id("HEAD"), git.id("HEAD"));
    }

    let successor = alice.create("first", "PUBLIC");
    assert_eq!(alice.find("alice/first").unwrap().id, successor.id);
    alice.change(&successor, DELETE).value();
    assert!(alice.find("alice/first").is_none());
}

#[test]
fn an_archived_repository_only_loses_access_moves_or_goes() {
    let server = Server::start();
    let alice = server.user("alice");
    server.user("bob");
    server.cli("org add acme --owner alice").ok();
    let repo = alice.create("demo", "PUBLIC");
    alice.grant(&repo, "bob", "WRITE").value();
    alice.update(&repo, "archived: true").value();
    for refused in [
        alice.update(&repo, r#"description: "x""#),
        alice.update(&repo, r#"name: "x""#),
        alice.grant(&repo, "bob", "ADMIN"),
        set_topics(&alice, &repo, &["x"]),
    ] {
        assert_eq!(refused.refusal(), "FORBIDDEN");
        assert_contains(&refused.message(), "archived");
    }
    alice.grant(&repo, "bob", "READ").value();
    alice.change(&repo, r#"removeCollaborator(repoId: $id, username: "bob") { id }"#).value();
    alice.update(&repo, "visibility: PRIVATE").value();
    assert_eq!(alice.update(&repo, "visibility: PUBLIC").refusal(), "FORBIDDEN");
    alice.change(&repo, r#"transferRepository(id: $id, newOwner: "acme") { id }"#).value();

    alice.update(&repo, "archived: false").value();
    alice.update(&repo, r#"description: "x", archived: true"#).value();
    alice.change(&repo, DELETE).value();
}

#[test]
fn topics_are_normalized_and_replaced_as_a_whole() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    let set = |topics: &[&str]| set_topics(&alice, &repo, topics);
    assert_eq!(set(&["go", "API", "go"]).value()["topics"], json!(["api", "go"]));

    let many: Vec<_> = (0..21).map(|number| format!("{number:050}")).collect();
    let many: Vec<_> = many.iter().map(String::as_str).collect();
    for bad in [&["ok", "c++"], &["ok", &"x".repeat(51)], &many[..]] {
        assert_eq!(set(bad).refusal(), "INVALID topics");
    }
    assert_eq!(alice.read(&repo, "topics").value()["topics"], json!(["api", "go"]));
    assert_eq!(set(&many[..20]).value()["topics"], json!(many[..20]));
    assert_eq!(set(&[]).value()["topics"], json!([]));
}

#[test]
fn search_matches_name_owner_description_and_topic() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let parser = alice.create("Parser", "PUBLIC");
    set_topics(&alice, &parser, &["rust", "cli"]).value();
    let notes = bob.create("notes", "PUBLIC");
    bob.update(&notes, r#"description: "100% about PARSERS""#).value();
    set_topics(&bob, &notes, &["rusty"]).value();

    for (arguments, expected) in [
        (r#"query: "parser""#, &["Parser", "notes"][..]),
        (r#"query: "alice""#, &["Parser"]),
        (r#"query: "cli""#, &["Parser"]),
        (r#"topic: "Rust""#, &["Parser"]),
        (r#"query: "parser", owner: "~bob""#, &["notes"]),
        (r#"query: "%""#, &["notes"]),
        (r#"query: "_""#, &[]),
        (r#"query: "\u0000\\'""#, &[]),
        (r#"owner: "nobody""#, &[]),
    ] {
        let field = format!("searchRepositories({arguments}) {{ totalCount results {{ name }} }}");
        let found = server.anonymous().query(&field).value();
        let mut names = column(&found, "name");
        names.sort();
        assert_eq!(names, expected, "{arguments}");
        assert_eq!(found["totalCount"], expected.len(), "{arguments}");
    }
}

#[test]
fn lists_page_from_the_latest_update() {
    let server = Server::start();
    let alice = server.user("alice");
    let repos = ["a", "b", "c", "d", "e"].map(|name| alice.create(name, "PUBLIC"));
    alice.update(&repos[1], r#"description: "changed""#).value();
    for size in 1..=6 {
        for paging in [format!("count: {size}"), format!("filter: {{ count: {size} }}")] {
            let field =
                format!("repositories(cursor: $cursor, {paging}) {{ cursor results {{ name }} }}");
            let pages =
                Vec::from_iter(alice.pages(&field).map(|page| column(&page.into(), "name")));
            assert_eq!(pages, Vec::from_iter(["b", "e", "d", "c", "a"].chunks(size)), "{paging}");
        }
    }
}

#[test]
fn deleting_frees_the_name_and_a_site_admin_restores() {
    let server = Server::start();
    let (alice, admin) = (server.user("alice"), server.admin());
    let repo = alice.create("demo", "PUBLIC");
    let git = Git::with_readme();
    git.push(&alice.remote(&repo));
    assert_eq!(alice.change(&repo, DELETE).value()["name"], "demo");
    assert!(alice.find("alice/demo").is_none() && admin.find("alice/demo").is_none());
    assert_eq!(alice.change(&repo, DELETE).refusal(), "NOT_FOUND");

    let deleted = "deletedRepositories { results { fullName } }";
    assert_eq!(column(&admin.query(deleted).value(), "fullName"), ["alice/demo"]);
    assert_eq!(alice.query(deleted).refusal(), "FORBIDDEN");
    assert_eq!(alice.change(&repo, RESTORE).refusal(), "FORBIDDEN");

    let successor = alice.create("demo", "PUBLIC");
    assert_eq!(admin.change(&repo, RESTORE).refusal(), "CONFLICT NAME_TAKEN");
    alice.update(&successor, r#"name: "other""#).value();
    admin.change(&repo, RESTORE).value();
    assert_eq!(Git::clone_of(&alice.remote(&repo)).id("HEAD"), git.id("HEAD"));
}

#[test]
fn the_purge_survives_a_crash_and_takes_only_what_is_due() {
    let mut server = Server::start();
    let (alice, admin) = (server.user("alice"), server.admin());
    let [restored, redeleted, due] = ["restored", "redeleted", "due"].map(|name| {
        let repo = alice.create(name, "PUBLIC");
        alice.change(&repo, DELETE).value();
        repo
    });
    server.kill();
    server.restart_with(&[("clock-ahead", "6d")]);
    admin.change(&restored, RESTORE).value();
    admin.change(&redeleted, RESTORE).value();
    alice.change(&redeleted, DELETE).value();
    assert!(server.directory(&due).exists());

    server.restart_with(&[("clock-ahead", "8d")]);
    eventually("the repository is purged", || !server.directory(&due).exists());
    assert_eq!(admin.change(&due, RESTORE).refusal(), "NOT_FOUND");
    admin.change(&redeleted, RESTORE).value();
    assert!(server.directory(&restored).exists() && server.directory(&redeleted).exists());
}

#[test]
fn the_audit_log_records_access_visibility_and_life_cycle() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    server.cli("org add acme --owner alice").ok();
    let repo = alice.create("demo", "PUBLIC");
    alice.grant(&repo, "bob", "ADMIN").value();
    for input in [r#"name: "new""#, "visibility: PRIVATE", "archived: true", "archived: false"] {
        bob.update(&repo, input).value();
    }
    alice.change(&repo, r#"removeCollaborator(repoId: $id, username: "bob") { id }"#).value();
    alice.change(&repo, r#"transferRepository(id: $id, newOwner: "acme") { id }"#).value();
    alice.change(&repo, DELETE).value();
    server.admin().change(&repo, RESTORE).value();

    let log = alice.all(&repo.at("acme/new").select(
        "auditLog(cursor: $cursor, count: 3) { cursor results { action actor { username } detail } }",
    ));
    let entries = column(&log, "actor/username").into_iter().zip(column(&log, "action"));
    assert_eq!(
        Vec::from_iter(entries.rev().map(|(actor, action)| format!("{actor} {action}"))),
        [
            "alice repository.create",
            "alice collaborator.set",
            "bob repository.rename",
            "bob repository.visibility",
            "bob repository.archive",
            "bob repository.unarchive",
            "alice collaborator.remove",
            "alice repository.transfer",
            "alice repository.delete",
            "admin repository.restore",
        ]
    );
    assert_contains(&log[8]["detail"].to_string(), "bob");
}
