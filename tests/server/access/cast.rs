//! The callers, and the repository that they call about.

use std::cell::Cell;

use crate::support::*;

/// A caller's role in the repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Nobody,
    Read,
    Triage,
    Write,
    Maintain,
    Admin,
}

const READ: &str = "PROFILE:RO,REPOSITORIES:RO,OBJECTS:RO,ACLS:RO";
const FULL: &str = "PROFILE:RW,REPOSITORIES:RW,OBJECTS:RW,ACLS:RW";
const SITE: &str = "PROFILE:RW,REPOSITORIES:RW,OBJECTS:RW,ACLS:RW,admin";

/// The base roles that give something, with what they give.
pub const BASE_ROLES: [(&str, Level); 2] = [("READ", Level::Read), ("WRITE", Level::Write)];

/// A title, the user, their token's scopes, the repository it is limited to, and the level that
/// all this adds up to without a base role.
const TOKENS: &[(&str, &str, &str, Option<&str>, Level)] = &[
    ("stranger", "stranger", FULL, None, Level::Nobody),
    ("read role", "read", FULL, None, Level::Read),
    ("triage role", "triage", FULL, None, Level::Triage),
    ("write role", "write", FULL, None, Level::Write),
    ("maintain role", "maintain", FULL, None, Level::Maintain),
    ("admin role", "steward", FULL, None, Level::Admin),
    ("organization member", "member", FULL, None, Level::Nobody),
    ("team member", "teammate", FULL, None, Level::Maintain),
    ("organization owner", "owner", FULL, None, Level::Admin),
    ("site admin", "admin", SITE, None, Level::Admin),
    ("site admin without the scope", "admin", FULL, None, Level::Nobody),
    ("read-only token", "owner", READ, None, Level::Admin),
    ("metadata token", "owner", "REPOSITORIES:RW", None, Level::Admin),
    ("token without ACLS", "owner", "REPOSITORIES:RW,OBJECTS:RW", None, Level::Admin),
    ("profile token", "stranger", "PROFILE:RW", None, Level::Nobody),
    ("token limited to it", "owner", FULL, Some("acme/demo"), Level::Admin),
    ("token limited to another", "owner", FULL, Some("acme/source"), Level::Nobody),
];

pub struct Member {
    pub title: &'static str,
    pub caller: Caller,
    pub level: Level,
    pub is_limited: bool,
    scopes: &'static str,
}

impl Member {
    pub fn is_anonymous(&self) -> bool {
        !self.caller.is_signed_in()
    }

    /// Whether they have the admin role without owning the repository or administering the site.
    pub fn is_steward(&self) -> bool {
        self.caller.name == "steward"
    }

    /// Whether they are in the organization, or administer the site.
    pub fn is_insider(&self) -> bool {
        matches!(&*self.caller.name, "member" | "teammate" | "owner") || self.scopes == SITE
    }

    pub fn has_scope(&self, scope: &str) -> bool {
        self.scopes.contains(scope) || self.scopes.contains(&scope.replace(":RO", ":RW"))
    }
}

/// `acme/demo`, a fork of the public `acme/source`, and everybody who might want it.
pub struct Cast {
    pub repo: Repo,
    pub visibility: &'static str,
    pub base_role: &'static str,
    pub members: Vec<Member>,
    pub site_admin: Caller,
    /// Of the repository's artifact `demo`.
    pub checksum: String,
    /// A work tree with the repository's one commit.
    pub git: Git,
    pub receiver: Receiver,
    release: Cell<i64>,
    _server: Server,
}

impl Cast {
    pub fn new(visibility: &'static str) -> Self {
        let server = Server::start_with(&[("allow-private-targets", "true")]);
        let site_admin = server.admin();
        for user in
            "stranger read triage write maintain steward member teammate owner guest".split(' ')
        {
            let arguments =
                format!(r#"username: "{user}", email: "{user}@example.com", emailVerified: true"#);
            site_admin.mutate(&format!("createUser({arguments}) {{ id }}")).value();
        }
        server.cli("org add acme --owner owner").ok();
        let teams = r#"
            updateOrganization(name: "acme", input: { baseRole: NONE }) { id }
            a: setOrganizationMember(organization: "acme", username: "member", role: MEMBER) { role }
            b: setOrganizationMember(organization: "acme", username: "teammate", role: MEMBER) { role }
            c: createTeam(organization: "acme", name: "core") { id }
            d: createTeam(organization: "acme", name: "idle") { id }
            e: setTeamMember(organization: "acme", team: "core", username: "teammate", member: true) { id }
            f: setTeamMember(organization: "acme", team: "idle", username: "member", member: true) { id }"#;
        site_admin.mutate(teams).data();

        let git = Git::with_readme();
        git.run("branch dev");
        let source = site_admin.create("acme/source", "PUBLIC");
        git.push(&site_admin.remote(&source));
        let arguments = format!(r#"owner: "acme", name: "demo", visibility: {visibility}"#);
        let fork = format!("forkRepository(repoId: $id, {arguments}) {{ {} }}", Repo::FIELDS);
        let repo = Repo::of(&site_admin.change(&source, &fork).value());
        site_admin.update(&repo, "template: true").value();
        for user in ["read", "triage", "write", "maintain"] {
            site_admin.grant(&repo, user, &user.to_uppercase()).value();
        }
        site_admin.grant(&repo, "steward", "ADMIN").value();
        give_team_its_role(&site_admin, &repo);
        git.run("tag -m one v1");
        git.run(&format!("push {} v1", site_admin.remote(&repo)));
        let key = format!("repo: {:?}, mode: RO, key: {:?}", repo.rid, crate::node_ids::KEY);
        site_admin.mutate(&format!("createDeployKey({key}) {{ id }}")).value();
        let checksum = text(&site_admin.upload(&repo, "trunk", "demo", b"abc").value()["checksum"]);
        assert!(site_admin.lfs_put(&repo, b"abc").status().is_success());
        let cast = Self {
            repo,
            visibility,
            base_role: "NONE",
            checksum,
            members: members(&server),
            site_admin,
            git,
            receiver: Receiver::start(),
            release: Cell::default(),
            _server: server,
        };
        cast.publish_release();
        cast
    }

    /// Of the tag `v1`.
    pub fn publish_release(&self) {
        let field = r#"createRelease(repoId: $id, tag: "v1", notes: "One") { id }"#;
        self.release.set(self.site_admin.change(&self.repo, field).value()["id"].as_i64().unwrap());
    }

    /// For any repository but the cast's, an id that no release has.
    pub fn release_of(&self, repo: &Repo) -> i64 {
        if repo.id == self.repo.id { self.release.get() } else { 0 }
    }

    /// Also leaves only the callers whose role it bears on.
    pub fn raise_base_role(&mut self, role: &'static str, level: Level) {
        let field = format!(r#"updateOrganization(name: "acme", input: {{ baseRole: {role} }})"#);
        self.site_admin.mutate(&format!("{field} {{ id }}")).value();
        self.members.retain(|it| matches!(&*it.caller.name, "member" | "teammate"));
        self.members.iter_mut().for_each(|it| it.level = it.level.max(level));
        self.base_role = role;
    }
}

pub fn give_team_its_role(site_admin: &Caller, repo: &Repo) {
    let field = r#"setTeamRole(repoId: $id, team: "core", role: MAINTAIN) { id }"#;
    site_admin.change(repo, field).value();
}

fn members(server: &Server) -> Vec<Member> {
    let anonymous = Member {
        title: "anonymous",
        caller: server.anonymous(),
        level: Level::Nobody,
        is_limited: false,
        scopes: READ,
    };
    let holders = TOKENS.iter().map(|&(title, user, scopes, only, level)| {
        let limit = only.map(|repo| format!("--repo {repo}")).unwrap_or_default();
        let caller = server.token(user, &format!("--scopes {scopes} {limit}"));
        Member { title, caller, level, is_limited: only.is_some(), scopes }
    });
    holders.chain([anonymous]).collect()
}
