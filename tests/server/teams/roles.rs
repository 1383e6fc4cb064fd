//! What teams and the base role give, and when it ends.

use super::*;

#[test]
fn the_highest_role_counts_everywhere_and_the_list_says_where_each_comes_from() {
    let scene = Scene::new();
    let Scene { server, alice, bob, carol, repo } = &scene;
    server.user("dave");
    create_team(alice, "ops").value();
    set_member(alice, "ops", "bob", true).value();
    // In the alphabet, `maintain` comes before `write`.
    set_role(alice, repo, "ops", "MAINTAIN").value();
    alice.grant(repo, "bob", "READ").value();
    alice.grant(repo, "dave", "TRIAGE").value();
    assert_eq!([role(bob, repo), role(carol, repo)], [json!("MAINTAIN"), Value::Null]);
    assert_eq!(bob.read(repo, "access").value()["access"], "RW");
    let permissions = &bob.fetch("/api/v1/repos/acme/demo")["permissions"];
    assert_includes(permissions, json!({ "admin": false, "push": true }));

    let page = "cursor results { user { username } role grants { source role team { name } } }";
    let list = |repo: &Repo| {
        let users = format!("usersWithAccess(count: 2, cursor: $cursor) {{ {page} }}");
        let all = alice.all(&repo.select(&users));
        let total = alice.read(repo, "usersWithAccess { totalCount }").value();
        assert_eq!(total["usersWithAccess"]["totalCount"], all.as_array().unwrap().len());
        all
    };
    let grant = |source: &str, role: &str| json!({ "source": source, "role": role, "team": null });
    let team = |name: &str, role: &str| json!({ "source": "TEAM", "role": role, "team": { "name": name } });
    let user = |name: &str, role: &str, grants: &[Value]| json!({ "user": { "username": name }, "role": role, "grants": grants });
    let bobs = [team("ops", "MAINTAIN"), team("core", "WRITE"), grant("COLLABORATOR", "READ")];
    let expected = [
        user("dave", "TRIAGE", &[grant("COLLABORATOR", "TRIAGE")]),
        user("bob", "MAINTAIN", &bobs),
        user("alice", "ADMIN", &[grant("ORGANIZATION_OWNER", "ADMIN")]),
    ];
    assert_eq!(list(repo), json!(expected));
    scene.set_base_role("WRITE");
    assert_eq!(list(repo)[1], user("carol", "WRITE", &[grant("BASE_ROLE", "WRITE")]));
    let own = list(&alice.create("own", "PRIVATE"));
    assert_eq!(own, json!([user("alice", "ADMIN", &[grant("OWNER", "ADMIN")])]));
}

#[test]
fn a_member_without_a_base_role_can_use_what_they_bring_in() {
    let Scene { alice, bob, carol, repo, .. } = &Scene::new();
    let git = Git::with_readme();
    git.push(&bob.remote(repo));
    let fields = Repo::FIELDS;
    let fork =
        format!(r#"forkRepository(repoId: $id, owner: "acme", name: "fork") {{ {fields} }}"#);
    let fork = Repo::of(&bob.change(repo, &fork).value());
    for made in [bob.create("acme/made", "PRIVATE"), fork] {
        assert_eq!([role(bob, &made), role(carol, &made)], [json!("ADMIN"), Value::Null]);
        git.push(&bob.remote(&made));
        assert_eq!(alice.read(&made, "teams { totalCount }").value()["teams"]["totalCount"], 0);
    }
}

#[test]
fn a_subscription_ends_with_whatever_gave_its_role() {
    let scene = Scene::new();
    let Scene { server, alice, bob, repo, .. } = &scene;
    let assert_ends = |change: &dyn Fn()| {
        let mut socket = Socket::following(server, bob, repo);
        // After this event the feed is idle, and only a trigger can wake it.
        alice.change(repo, r#"setTopics(repoId: $id, topics: []) { id }"#).value();
        assert_eq!(socket.event()["event"], "REPO_UPDATE");
        change();
        assert_eq!(socket.end(), "NOT_FOUND");
    };
    assert_ends(&|| drop(set_role(alice, repo, "core", "null").value()));
    set_role(alice, repo, "core", "READ").value();
    assert_ends(&|| drop(set_member(alice, "core", "bob", false).value()));
    scene.set_base_role("READ");
    assert_ends(&|| scene.set_base_role("NONE"));
    set_member(alice, "core", "bob", true).value();
    assert_ends(&|| drop(delete_team(alice, "core").value()));
}

#[test]
fn a_webhook_hears_of_a_repository_only_while_a_team_gives_its_maker_a_role() {
    let Scene { alice, bob, repo, .. } = &Scene::new();
    let (receiver, git) = (Receiver::start(), Git::with_readme());
    let selection = "... on GitEvent { updates { new { id } } }";
    bob.git_hook(repo, &receiver, "events: GIT_POST_RECEIVE", selection);
    git.push(&alice.remote(repo));
    assert_eq!(receiver.take().payload()["updates"][0]["new"]["id"], git.id("HEAD"));

    // alice's own webhook shows when the second push has been dispatched.
    let witness = Receiver::start();
    alice.git_hook(repo, &witness, "events: GIT_POST_RECEIVE", selection);
    set_member(alice, "core", "bob", false).value();
    git.commit("secret", "secret");
    git.push(&alice.remote(repo));
    witness.take();
    assert!(receiver.try_take().is_none());
}

#[test]
fn a_removed_member_leaves_the_teams_and_with_their_roles_everything() {
    let Scene { server, alice, bob, repo, .. } = &Scene::new();
    let [deleted, own] = ["acme/deleted", "own"].map(|name| alice.create(name, "PRIVATE"));
    for repo in [repo, &deleted, &own] {
        alice.grant(repo, "bob", "READ").value();
        alice.grant(repo, "carol", "READ").value();
        set_rule(alice, repo, &["bob", "carol"]).value();
    }
    alice.change(&deleted, "deleteRepository(id: $id) { id }").value();
    remove_member(alice, "bob", false).value();
    assert_eq!(role(bob, repo), "READ");
    server.cli("org member add acme bob").ok();
    assert_eq!(role(bob, repo), "READ", "joining again does not put him in his old team");

    assert_eq!(remove_member(alice, "alice", true).refusal(), "CONFLICT LAST_OWNER");
    remove_member(alice, "bob", false).value();
    remove_member(alice, "bob", true).value();
    server.admin().change(&deleted, "restoreRepository(id: $id) { id }").value();
    for repo in [repo, &deleted] {
        assert_eq!((role(bob, repo), allowed(alice, repo)), (Value::Null, json!(["carol"])));
        let collaborators = alice.read(repo, "collaborators { totalCount }").value();
        assert_eq!(collaborators["collaborators"]["totalCount"], 1);
    }
    assert_eq!(audited(alice, repo, 2), ["ref_rule.disallow bob", "collaborator.remove bob"]);
    assert_eq!((role(bob, &own), allowed(alice, &own)), (json!("READ"), json!(["bob", "carol"])));
}

#[test]
fn a_transfer_takes_the_teams_out_for_good() {
    let Scene { server, alice, bob, repo, .. } = &Scene::new();
    set_rule(alice, repo, &["carol", "acme/core"]).value();
    server.cli("org add other --owner alice").ok();
    server.cli("team add other core").ok();
    let transfer = |to: &str| {
        alice
            .change(repo, &format!("transferRepository(id: $id, newOwner: {to:?}) {{ id }}"))
            .value()
    };
    transfer("other");
    assert_eq!(role(bob, repo), Value::Null);
    let expected = [
        "repository.transfer acme to other",
        "ref_rule.disallow acme/core",
        "team_role.remove acme/core",
    ];
    assert_eq!(audited(alice, repo, 3), expected);
    assert_contains(&server.cli("team role acme core demo read").fails(), "now other/demo");
    transfer("acme");
    assert_eq!((role(bob, repo), allowed(alice, repo)), (Value::Null, json!(["carol"])));
}

#[test]
fn a_deleted_account_takes_its_places_and_its_teams_with_it() {
    let Scene { server, alice, repo, .. } = &Scene::new();
    set_rule(alice, repo, &["acme/core"]).value();
    let admin = server.admin();
    admin.mutate(r#"deleteAccount(name: "bob")"#).value();
    assert_eq!(server.cli("team member list acme core").ok(), "");
    alice.change(repo, "deleteRepository(id: $id) { id }").value();
    admin.mutate(r#"deleteAccount(name: "acme")"#).value();
    server.cli("org add acme --owner alice").ok();
    assert_eq!(server.cli("team list acme").ok(), "");
}

#[test]
fn teams_add_no_statement_to_a_repository_or_a_list() {
    let Scene { server, alice, bob, repo, .. } =
        &Scene::with(&[("log", "info,spinney::sql=debug")]);
    for name in ["one", "two", "three"] {
        create_team(alice, name).value();
        set_member(alice, name, "bob", true).value();
        let repo = alice.create(&format!("acme/{name}"), "PRIVATE");
        set_role(alice, &repo, name, "READ").value();
        set_role(alice, &repo, "core", "WRITE").value();
    }
    let logged = || server.log().matches("spinney::sql").count();
    // The job queue's polling shares the log, so the quietest of a few runs counts.
    let statements = |fields: &str| {
        let run = |_| {
            let before = logged();
            assert_contains(&bob.query(fields).value().to_string(), r#""role":"WRITE""#);
            logged() - before
        };
        (0..3).map(run).min().unwrap()
    };
    let list =
        |selection| format!("repositories(accessible: true) {{ results {{ {selection} }} }}");
    // One finds the token, and one the repositories with the caller's role.
    assert_eq!(statements(&repo.select("role")), 2);
    assert_eq!(statements(&list("role")), 2);
    assert_eq!(statements(&list("teams { results { role team { name } } }")), 3);
}
