//! Making and changing teams, by API and by command.

use super::*;

#[test]
fn owners_manage_teams_and_bad_input_changes_nothing() {
    let Scene { server, alice, bob, repo, .. } = &Scene::new();
    let dave = server.user("dave");
    for caller in [bob, &dave] {
        for team in ["core", "missing"] {
            assert_eq!(create_team(caller, team).refusal(), "FORBIDDEN");
            assert_eq!(delete_team(caller, team).refusal(), "FORBIDDEN");
            assert_eq!(set_member(caller, team, &caller.name, true).refusal(), "FORBIDDEN");
            assert_eq!(set_member(caller, team, "carol", false).refusal(), "FORBIDDEN");
            assert_eq!(set_member(&dave, team, "dave", false).refusal(), "FORBIDDEN");
        }
        assert_eq!(remove_member(caller, "carol", true).refusal(), "FORBIDDEN");
    }
    assert_eq!(create_team(alice, "CORE").refusal(), "CONFLICT NAME_TAKEN");
    for name in ["", "a/b", "a b", &"a".repeat(65)] {
        assert_eq!(create_team(alice, name).refusal(), "INVALID name");
    }
    assert_eq!(set_member(alice, "core", "dave", true).refusal(), "INVALID username");
    assert_eq!(set_member(alice, "missing", "bob", true).refusal(), "NOT_FOUND");
    assert_eq!(delete_team(alice, "missing").refusal(), "NOT_FOUND");
    assert_eq!(set_role(alice, repo, "missing", "READ").refusal(), "NOT_FOUND");
    let own = alice.create("own", "PRIVATE");
    assert_eq!(set_role(alice, &own, "core", "READ").refusal(), "INVALID team");

    for user in ["carol", "carol", "bob"] {
        set_member(alice, "Core", user, true).value();
    }
    let members = "members(count: 1, cursor: $cursor) { cursor results { username } }";
    let members = format!(r#"organization(name: "acme") {{ team(name: "CORE") {{ {members} }} }}"#);
    assert_eq!(column(&bob.all(&members), "username"), ["carol", "bob"]);
    set_member(bob, "core", "bob", false).value();
    assert_eq!(column(&bob.all(&members), "username"), ["carol"]);

    delete_team(alice, "core").value();
    let log =
        alice.query(r#"organization(name: "acme") { auditLog { results { action detail } } }"#);
    let expected = [
        "team.delete core",
        "team_member.remove bob from core",
        "team_member.add carol to core",
        "team_member.add bob to core",
        "team.create core",
        "member.set carol as member",
        "member.set bob as member",
        "organization.base_role read to none",
    ];
    assert_eq!(entries(&log.value()["auditLog"]), expected);
}

#[test]
fn changes_of_members_and_of_the_organization_are_audited() {
    let Scene { server, alice, .. } = &Scene::new();
    for _ in 0..2 {
        server.cli("org member add acme bob --role owner").ok();
        server.cli("org set acme --base-role write --allow-member-repo-create false").ok();
    }
    assert_eq!(server.cli("org member list acme").ok(), "carol\tmember\nbob\towner\nalice\towner");
    for command in ["org member remove acme bob", "user delete carol", "org rename acme corp"] {
        server.cli(command).ok();
    }
    let again = server.cli("org member remove corp bob").output().unwrap();
    assert_contains(&String::from_utf8_lossy(&again.stderr), "bob was not a member of corp");
    let log = r#"organization(name: "corp") { auditLog(count: 7) { results { action detail } } }"#;
    let expected = [
        "organization.rename acme to corp",
        "member.remove carol",
        "member.remove bob",
        "organization.base_role none to write",
        "organization.members_create false",
        "member.set bob as owner",
        "team_member.add bob to core",
    ];
    assert_eq!(entries(&alice.query(log).value()["auditLog"]), expected);
}

#[test]
fn changes_of_a_teams_role_are_audited_and_an_archive_only_lets_it_fall() {
    let Scene { alice, bob, repo, .. } = &Scene::new();
    set_role(alice, repo, "core", "WRITE").value();
    alice.update(repo, "archived: true").value();
    assert_eq!(set_role(alice, repo, "core", "ADMIN").refusal(), "FORBIDDEN");
    set_role(alice, repo, "core", "READ").value();
    assert_eq!(role(bob, repo), "READ");
    for _ in 0..2 {
        set_role(alice, repo, "core", "null").value();
    }
    assert_eq!(set_role(alice, repo, "core", "READ").refusal(), "FORBIDDEN");
    let expected = [
        "team_role.remove acme/core",
        "team_role.set acme/core as read",
        "repository.archive ",
        "team_role.set acme/core as write",
        "repository.create private",
    ];
    assert_eq!(audited(alice, repo, 9), expected);
}

#[test]
fn teams_and_their_roles_are_bounded() {
    let Scene { server, alice, repo, .. } = &Scene::new();
    server.sql(
        "WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 999)
         INSERT INTO teams (org_id, name, name_key) SELECT org_id, 't' || n, 't' || n
           FROM teams, numbers ORDER BY n;
         INSERT INTO team_roles (repo_id, team_id, role) SELECT repo_id, teams.id, 'read'
           FROM team_roles, teams WHERE teams.id BETWEEN 2 AND 100",
    );
    assert_eq!(create_team(alice, "more").refusal(), "INVALID organization");
    assert_eq!(set_role(alice, repo, "t999", "READ").refusal(), "INVALID team");
    set_role(alice, repo, "core", "ADMIN").value();
}

#[test]
fn the_commands_do_the_same_and_a_backup_keeps_it() {
    let Scene { server, alice, carol, repo, .. } = &Scene::new();
    for command in [
        "org set acme --base-role read",
        "team add acme ops",
        "team member add acme ops carol",
        "team member add acme ops bob",
        "team role acme ops demo maintain",
    ] {
        server.cli(command).ok();
    }
    set_rule(alice, repo, &["acme/ops"]).value();
    assert_contains(&server.cli("org set acme").fails(), "--base-role");
    assert_contains(&server.cli("org set acme --base-role admin").fails(), "none, read, write");
    assert_contains(&server.cli("team member list acme missing").fails(), "missing");
    assert_eq!(server.cli("team list acme").ok(), "ops\ncore");
    assert_eq!(server.cli("team member list acme ops").ok(), "carol\nbob");
    let access = "carol\tmaintain\tbase role (read), team ops (maintain)\n\
        bob\tmaintain\tbase role (read), team ops (maintain), team core (write)\n\
        alice\tadmin\torganization owner (admin)";
    assert_eq!(server.cli("access acme/demo").ok(), access);

    let (backup, mut other) = (server.file("backup.tar"), Server::stopped());
    server.cli("backup").arg(&backup).ok();
    other.cli("restore").arg(&backup).ok();
    other.serve("");
    assert_eq!(other.cli("access acme/demo").ok(), access);
    assert_eq!(allowed(&other.anonymous().with_token(carol.token()), repo), json!(["acme/ops"]));

    alice.grant(repo, "bob", "WRITE").value();
    for command in [
        "team member remove acme ops carol",
        "team role acme ops acme/demo none",
        "team remove acme core",
        "org member remove acme bob --remove-roles",
    ] {
        server.cli(command).ok();
    }
    assert_eq!(server.cli("team list acme").ok(), "ops");
    assert_eq!(server.cli("team member list acme ops").ok(), "");
    let access = "carol\tread\tbase role (read)\nalice\tadmin\torganization owner (admin)";
    assert_eq!(server.cli("access acme/demo").ok(), access);
}
