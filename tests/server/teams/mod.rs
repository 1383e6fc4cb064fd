//! Teams, the base role, and the list of who has access. `access/` has their part of the table.

mod managing;
mod recipe;
mod roles;
mod rules;
mod secrecy;

use crate::support::*;

/// The organization `acme`, which alice owns and whose base role is none. Its members are bob, who
/// is in the team `core`, and carol. That team has the write role in the private `acme/demo`.
struct Scene {
    server: Server,
    alice: Caller,
    bob: Caller,
    carol: Caller,
    repo: Repo,
}

impl Scene {
    fn new() -> Self {
        Self::with(&[("allow-private-targets", "true")])
    }

    fn with(settings: &[(&str, &str)]) -> Self {
        let server = Server::start_with(settings);
        let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| server.user(name));
        let fields = r#"createOrganization(name: "acme") { id }
            updateOrganization(name: "acme", input: { baseRole: NONE }) { id }
            bob: setOrganizationMember(organization: "acme", username: "bob", role: MEMBER) { role }
            carol: setOrganizationMember(organization: "acme", username: "carol", role: MEMBER) { role }"#;
        alice.mutate(fields).data();
        create_team(&alice, "core").value();
        set_member(&alice, "core", "bob", true).value();
        let repo = alice.create("acme/demo", "PRIVATE");
        set_role(&alice, &repo, "core", "WRITE").value();
        Self { server, alice, bob, carol, repo }
    }

    fn set_base_role(&self, role: &str) {
        let field = format!(r#"updateOrganization(name: "acme", input: {{ baseRole: {role} }})"#);
        assert_eq!(self.alice.mutate(&format!("{field} {{ baseRole }}")).value()["baseRole"], role);
    }
}

fn create_team(caller: &Caller, name: &str) -> Reply {
    caller.mutate(&format!(r#"createTeam(organization: "acme", name: {name:?}) {{ name }}"#))
}

fn delete_team(caller: &Caller, name: &str) -> Reply {
    caller.mutate(&format!(r#"deleteTeam(organization: "acme", name: {name:?}) {{ name }}"#))
}

fn set_member(caller: &Caller, team: &str, user: &str, member: bool) -> Reply {
    let arguments = format!("team: {team:?}, username: {user:?}, member: {member}");
    caller.mutate(&format!(r#"setTeamMember(organization: "acme", {arguments}) {{ name }}"#))
}

/// `role` is one such as `WRITE`, or `null`.
fn set_role(caller: &Caller, repo: &Repo, team: &str, role: &str) -> Reply {
    let field = format!("setTeamRole(repoId: $id, team: {team:?}, role: {role})");
    caller.change(repo, &format!("{field} {{ __typename }}"))
}

fn remove_member(caller: &Caller, user: &str, remove_roles: bool) -> Reply {
    let arguments = format!("username: {user:?}, removeRoles: {remove_roles}");
    caller
        .mutate(&format!(r#"removeOrganizationMember(organization: "acme", {arguments}) {{ id }}"#))
}

/// Lets only admins and `allow` move `trunk`.
fn set_rule(caller: &Caller, repo: &Repo, allow: &[&str]) -> Reply {
    let rule =
        format!(r#"{{ pattern: "refs/heads/trunk", minimumRole: ADMIN, allow: {allow:?} }}"#);
    caller.change(repo, &format!("setRefRule(repoId: $id, rule: {rule}) {{ allow }}"))
}

#[track_caller]
fn allowed(caller: &Caller, repo: &Repo) -> Value {
    caller.read(repo, "refRules { allow }").value()["refRules"][0]["allow"].take()
}

/// Null also where the repository does not exist for the caller.
#[track_caller]
fn role(caller: &Caller, repo: &Repo) -> Value {
    caller.read(repo, "role").value()["role"].clone()
}

/// The newest entries of the audit log.
#[track_caller]
fn audited(caller: &Caller, repo: &Repo, count: usize) -> Vec<String> {
    let selection = format!("auditLog(count: {count}) {{ results {{ action detail }} }}");
    entries(&caller.read(repo, &selection).value()["auditLog"])
}

/// Each entry as its action and its detail.
#[track_caller]
fn entries(log: &Value) -> Vec<String> {
    let entries = column(log, "action").into_iter().zip(column(log, "detail"));
    entries.map(|(action, detail)| format!("{action} {detail}")).collect()
}
