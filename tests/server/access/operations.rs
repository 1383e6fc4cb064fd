//! The operations, and what each takes.

use reqwest::Method;

use super::{
    attempt::Attempt::{
        self, Artifact, Change, Download, Git, Lfs, Node, Protocol, Query, Read, Upload,
        UploadAsset,
    },
    cast::{
        Cast,
        Level::{self, Admin, Maintain, Nobody, Write},
        give_team_its_role,
    },
};
use crate::support::{Caller, Value, json, text};

pub struct Operation {
    pub name: &'static str,
    pub level: Level,
    /// All of these, separated by spaces.
    pub scopes: &'static str,
    pub attempt: Attempt,
    pub needs_unlimited_token: bool,
    /// Whether it takes a user, even where anybody may read.
    pub needs_user: bool,
    /// Whether a collaborator is refused, whatever their role.
    pub needs_ownership: bool,
    /// Whether it is refused to those outside the organization, whatever their role.
    pub needs_membership: bool,
    /// Puts things back for the next caller, after this one succeeded.
    pub undo: fn(&Cast, &Caller),
}

pub const fn row(
    name: &'static str,
    level: Level,
    scopes: &'static str,
    attempt: Attempt,
) -> Operation {
    Operation {
        name,
        level,
        scopes,
        attempt,
        needs_unlimited_token: false,
        needs_user: false,
        needs_ownership: false,
        needs_membership: false,
        undo: |_, _| (),
    }
}

impl Operation {
    pub const fn unlimited(mut self) -> Self {
        self.needs_unlimited_token = true;
        self
    }

    pub const fn personal(mut self) -> Self {
        self.needs_user = true;
        self
    }

    pub const fn for_owners(mut self) -> Self {
        self.needs_ownership = true;
        self
    }

    pub const fn for_members(mut self) -> Self {
        self.needs_membership = true;
        self
    }

    pub const fn undo(mut self, undo: fn(&Cast, &Caller)) -> Self {
        self.undo = undo;
        self
    }
}

// One row a line reads as a table.
#[rustfmt::skip]
pub static OPERATIONS: &[Operation] = &[
    row("metadata", Nobody, "REPOSITORIES:RO", Read("name topics")),
    row("log", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("log { results { id } }")),
    row("refs", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("references { totalCount }")),
    row("tree", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("tree { id }")),
    row("rules", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("refRules { pattern } HEAD { rules { pattern } }")),
    row("README", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("readmeFile { html }")),
    row("collaborators", Nobody, "REPOSITORIES:RO ACLS:RO", Read("collaborators { totalCount }")),
    row("ACLs", Nobody, "REPOSITORIES:RO ACLS:RO", Read("acls { totalCount }")),
    row("teams", Nobody, "REPOSITORIES:RO ACLS:RO", Read("teams { totalCount results { role team { name } } }")),
    row("who has access", Admin, "REPOSITORIES:RO ACLS:RO", Read("usersWithAccess { totalCount results { role grants { source } } }")),
    row("audit log", Admin, "REPOSITORIES:RO ACLS:RO", Read("auditLog { totalCount results { actorName } }")),
    row("ref log", Write, "REPOSITORIES:RO OBJECTS:RO", Read("refLog { totalCount results { ref } }")),
    row("statuses", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("HEAD { commit { checkState statuses { state } } }")),
    row("deploy keys", Admin, "REPOSITORIES:RO ACLS:RO", Read("deployKeys { totalCount }")),
    row("deploy keys' makers", Admin, "REPOSITORIES:RO ACLS:RO PROFILE:RO", Read("deployKeys { results { creatorName creator { id } } }")),
    row("push mirrors", Admin, "REPOSITORIES:RO ACLS:RO", Read("pushMirrors { url }")),
    row("followers", Nobody, "REPOSITORIES:RO", Read("stargazers { results { since } } watchers { totalCount }")),
    row("own star", Nobody, "REPOSITORIES:RO PROFILE:RO", Read("starred watchLevel")),
    row("blame", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read(r#"blame(path: "README.md") { startLine }"#)),
    row("compare", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read(r#"compare(base: "dev", head: "trunk") { ahead }"#)),
    row("commit's repository", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("HEAD { commit { repository { name } } }")),
    row("conflicts", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read(r#"compare(base: "dev", head: "trunk") { conflicts { path } }"#)),
    row("raw file", Nobody, "OBJECTS:RO", Download("raw/trunk/README.md")),
    row("tarball", Nobody, "OBJECTS:RO", Download("archive/trunk.tar.gz")),
    row("artifacts", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("HEAD { artifacts { totalCount } }")),
    row("download an artifact", Nobody, "OBJECTS:RO", Artifact),
    row("upload an artifact", Write, "OBJECTS:RW", Upload),
    row("releases", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("releases { totalCount results { notesHtml commit { id } assets { totalCount } } }")),
    row("a tag's release", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read(r#"release(tag: "v1") { id }"#)),
    row("latest release", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read("latestRelease { id }")),
    row("release node", Nobody, "REPOSITORIES:RO OBJECTS:RO", Node("latestRelease { nodeId }")),
    row("past releases", Nobody, "REPOSITORIES:RO OBJECTS:RO", Query("activity(repoId: $id, events: RELEASE) { hasMore }")),
    row("make a release", Write, "OBJECTS:RW", Change(r#"createRelease(repoId: $id, tag: "draft", draft: true) { id }"#)).undo(delete_draft),
    row("edit a release", Write, "OBJECTS:RW", Change(r#"updateRelease(id: RELEASE_ID, input: { name: "One" }) { id }"#)),
    row("upload an asset", Write, "OBJECTS:RW", UploadAsset),
    row("delete a release", Write, "OBJECTS:RW", Change("deleteRelease(id: RELEASE_ID) { id }")).undo(|cast, _| cast.publish_release()),
    row("disk usage", Nobody, "REPOSITORIES:RO", Read("diskUsage { git lfs artifacts total }")),
    row("set a status", Write, "OBJECTS:RW", Change(r#"setCommitStatus(repoId: $id, commit: "trunk", state: SUCCESS) { state }"#)),

    row("activity", Nobody, "REPOSITORIES:RO", Query("activity(repoId: $id) { results { event } }")),
    row("past pushes", Nobody, "REPOSITORIES:RO OBJECTS:RO", Query("activity(repoId: $id, events: GIT_POST_RECEIVE) { hasMore }")),
    row("repository by id", Nobody, "REPOSITORIES:RO", Query("repository(id: $id) { name }")),
    row("repository node", Nobody, "REPOSITORIES:RO", Node("nodeId")),
    row("ref node", Nobody, "REPOSITORIES:RO OBJECTS:RO", Node("HEAD { nodeId }")),
    row("commit node", Nobody, "REPOSITORIES:RO OBJECTS:RO", Node("HEAD { commit { nodeId } }")),
    row("tree node", Nobody, "REPOSITORIES:RO OBJECTS:RO", Node("tree { nodeId }")),
    row("entry node", Nobody, "REPOSITORIES:RO OBJECTS:RO", Node(r#"path(path: "README.md") { nodeId }"#)),
    row("blob node", Nobody, "REPOSITORIES:RO OBJECTS:RO", Node("readmeFile { blob { nodeId } }")),
    row("artifact node", Nobody, "REPOSITORIES:RO OBJECTS:RO", Node(r#"reference(name: "refs/tags/v1") { artifact(filename: "demo") { nodeId } }"#)),
    row("ACL node", Nobody, "REPOSITORIES:RO ACLS:RO", Node("acls(count: 1) { results { nodeId } }")),
    row("deploy key node", Admin, "REPOSITORIES:RO ACLS:RO", Node("deployKeys { results { nodeId } }")),

    row("ls-remote", Nobody, "OBJECTS:RO", Git("ls-remote REMOTE")),
    row("fetch advertisement", Nobody, "OBJECTS:RO", Protocol(Method::GET, "info/refs?service=git-upload-pack")),
    row("upload-pack", Nobody, "OBJECTS:RO", Protocol(Method::POST, "git-upload-pack")),
    row("push", Write, "OBJECTS:RW", Git("push REMOTE trunk:pushed")).undo(delete_branch),
    row("commit", Write, "OBJECTS:RW", Change(r#"createCommit(repoId: $id, branch: "pushed", expectedHead: "0000000000000000000000000000000000000000", message: "m", changes: { path: "a", text: "" }) { id }"#)).undo(delete_branch),
    row("move refs", Write, "OBJECTS:RW", Change(r#"updateRefs(repoId: $id, updates: { name: "refs/heads/pushed", target: "trunk" }) { name }"#)).undo(delete_branch),
    row("patch", Write, "OBJECTS:RW", Change(r#"applyPatch(repoId: $id, branch: "pushed", expectedHead: "0000000000000000000000000000000000000000", message: "m", patch: "--- /dev/null\n+++ b/a\n@@ -0,0 +1 @@\n+a") { changed }"#)).undo(delete_branch),
    row("tag", Write, "OBJECTS:RW", Change(r#"createTag(repoId: $id, name: "made", target: "trunk", message: "m") { name }"#)).undo(delete_tag),
    row("rename a branch", Write, "OBJECTS:RW", Change(r#"renameBranch(repoId: $id, name: "dev", newName: "renamed") { name }"#)).undo(rename_back),
    row("set a rule", Admin, "ACLS:RW", Change(r#"setRefRule(repoId: $id, rule: { pattern: "refs/heads/ruled" }) { pattern }"#)),
    row("delete a rule", Admin, "ACLS:RW", Change(r#"deleteRefRule(repoId: $id, pattern: "refs/heads/ruled") { __typename }"#)).undo(set_rule),
    row("merge", Write, "OBJECTS:RW", Change(r#"merge(repoId: $id, branch: "dev", head: "trunk") { changed }"#)),
    row("cherry-pick", Write, "OBJECTS:RW", Change(r#"cherryPick(repoId: $id, branch: "dev", commit: "trunk") { changed }"#)),
    row("revert", Write, "OBJECTS:RW", Change(r#"revert(repoId: $id, branch: "dev", commit: "dev") { changed }"#)).undo(reset_dev),
    row("receive-pack", Write, "OBJECTS:RW", Protocol(Method::POST, "git-receive-pack")),

    row("LFS pointer", Nobody, "REPOSITORIES:RO OBJECTS:RO", Read(r#"path(path: "README.md") { lfs { url } }"#)),
    row("LFS batch to download", Nobody, "OBJECTS:RO", Lfs(Method::POST, "objects/batch", r#"{"operation": "download", "objects": [{"oid": "OID", "size": 3}]}"#)),
    row("LFS download", Nobody, "OBJECTS:RO", Lfs(Method::GET, "objects/OID", "")),
    row("LFS batch to upload", Write, "OBJECTS:RW", Lfs(Method::POST, "objects/batch", r#"{"operation": "upload", "objects": [{"oid": "OID", "size": 3}]}"#)),
    row("LFS upload", Write, "OBJECTS:RW", Lfs(Method::PUT, "objects/OID/3", "abc")),
    row("LFS verification", Write, "OBJECTS:RW", Lfs(Method::POST, "objects/verify", r#"{"oid": "OID", "size": 3}"#)),
    row("list locks", Nobody, "OBJECTS:RO", Lfs(Method::GET, "locks", "")),
    row("verify locks", Write, "OBJECTS:RW", Lfs(Method::POST, "locks/verify", "{}")),
    row("lock and unlock", Write, "OBJECTS:RW", Lfs(Method::POST, "locks", r#"{"path": "own.bin"}"#)).undo(unlock),
    row("remove another's lock", Maintain, "OBJECTS:RW", Lfs(Method::POST, "locks/LOCK/unlock", r#"{"force": true}"#)),

    row("webhook", Nobody, "OBJECTS:RO", Change(r#"createGitWebhook(config: { repositoryID: $id, url: "RECEIVER", query: "{ __typename }", events: GIT_PRE_RECEIVE }) { id }"#)).personal(),
    row("synchronous webhook", Admin, "OBJECTS:RO", Change(r#"createGitWebhook(config: { repositoryID: $id, url: "RECEIVER", query: "{ __typename }", events: GIT_POST_RECEIVE, sync: true }) { id }"#)).personal(),
    row("webhook that may refuse", Admin, "OBJECTS:RW", Change(r#"createGitWebhook(config: { repositoryID: $id, url: "RECEIVER", query: "{ __typename }", events: GIT_PRE_RECEIVE, sync: true }) { id }"#)).personal(),
    row("list webhooks", Nobody, "OBJECTS:RO", Query("gitWebhooks(repositoryID: $id) { totalCount }")).personal(),
    row("list hooks", Admin, "REPOSITORIES:RO OBJECTS:RO ACLS:RO PROFILE:RO", Read("hooks { totalCount }")),
    row("hook", Admin, "REPOSITORIES:RO OBJECTS:RO ACLS:RW PROFILE:RO", Change(r#"createHook(input: { repoId: $id, url: "RECEIVER", query: "{ __typename }", events: REPO_DELETED }) { id }"#)),

    row("fork", Nobody, "REPOSITORIES:RW OBJECTS:RO", Change(r#"forkRepository(repoId: $id, name: "fork") { id }"#)).unlimited().undo(delete_fork),
    row("generate", Nobody, "REPOSITORIES:RW OBJECTS:RW", Change(r#"generateRepository(templateId: $id, name: "fork", visibility: PRIVATE) { id }"#)).unlimited().undo(delete_fork),
    row("star", Nobody, "REPOSITORIES:RO PROFILE:RW", Change("setStarred(repoId: $id, starred: true) { id }")),
    row("watch", Nobody, "REPOSITORIES:RO PROFILE:RW", Change("setWatch(repoId: $id, level: ALL) { id }")),
    row("sync", Write, "OBJECTS:RW", Change("syncFork(repoId: $id) { merged }")),
    row("topics", Write, "REPOSITORIES:RW", Change(r#"setTopics(repoId: $id, topics: ["a"]) { id }"#)),
    row("describe", Maintain, "REPOSITORIES:RW", Change(r#"updateRepository(id: $id, input: { description: "a" }) { id }"#)).undo(reset),
    row("default branch", Maintain, "REPOSITORIES:RW", Change(r#"updateRepository(id: $id, input: { HEAD: "dev" }) { id }"#)).undo(reset),
    row("rename", Admin, "REPOSITORIES:RW", Change(r#"updateRepository(id: $id, input: { name: "new" }) { id }"#)).undo(reset),
    row("visibility", Admin, "REPOSITORIES:RW", Change("updateRepository(id: $id, input: { visibility: UNLISTED }) { id }")).undo(reset),
    row("archive", Admin, "REPOSITORIES:RW", Change("updateRepository(id: $id, input: { archived: true }) { id }")).undo(reset),
    row("grant", Admin, "ACLS:RW", Change(r#"setCollaborator(repoId: $id, username: "guest", role: READ) { role }"#)),
    row("grant by ACL", Admin, "ACLS:RW", Change(r#"updateACL(repoId: $id, entity: "~guest", mode: RW) { mode }"#)),
    row("revoke", Admin, "ACLS:RW", Change(r#"removeCollaborator(repoId: $id, username: "guest") { __typename }"#)),
    row("grant to a team", Admin, "ACLS:RW", Change(r#"setTeamRole(repoId: $id, team: "idle", role: READ) { __typename }"#)).for_members().undo(revoke_from_team),
    row("add and delete a push mirror", Admin, "ACLS:RW OBJECTS:RO", Change(r#"addPushMirror(repoId: $id, url: "RECEIVER") { url } deletePushMirror(repoId: $id, url: "RECEIVER") { url }"#)),
    row("purge", Admin, "REPOSITORIES:RW", Change("purgeUnreachable(repoId: $id) { id }")),
    row("transfer", Admin, "REPOSITORIES:RW", Change(r#"transferRepository(id: $id, newOwner: "guest") { id }"#)).unlimited().undo(take_back),
    row("delete", Admin, "REPOSITORIES:RW", Change("deleteRepository(id: $id) { id }")).undo(restore),
];

fn delete_branch(cast: &Cast, _: &Caller) {
    cast.git.run(&format!("push {} :refs/heads/pushed", cast.site_admin.remote(&cast.repo)));
}

fn unlock(cast: &Cast, caller: &Caller) {
    let list = caller.get(&format!("/{}/info/lfs/locks?path=own.bin", cast.repo.path));
    let id = text(&list.json::<Value>().unwrap()["locks"][0]["id"]);
    let answer = caller.lfs_post(&cast.repo, &format!("locks/{id}/unlock"), &json!({}));
    assert!(answer.status().is_success());
}

fn delete_tag(cast: &Cast, _: &Caller) {
    cast.git.run(&format!("push {} :refs/tags/made", cast.site_admin.remote(&cast.repo)));
}

fn delete_draft(cast: &Cast, _: &Caller) {
    let found = cast.site_admin.read(&cast.repo, r#"release(tag: "draft") { id }"#).value();
    cast.site_admin
        .mutate(&format!("deleteRelease(id: {}) {{ id }}", found["release"]["id"]))
        .value();
}

fn rename_back(cast: &Cast, _: &Caller) {
    let back = r#"renameBranch(repoId: $id, name: "renamed", newName: "dev") { name }"#;
    cast.site_admin.change(&cast.repo, back).value();
}

fn set_rule(cast: &Cast, _: &Caller) {
    let rule = r#"setRefRule(repoId: $id, rule: { pattern: "refs/heads/ruled" }) { pattern }"#;
    cast.site_admin.change(&cast.repo, rule).value();
}

fn revoke_from_team(cast: &Cast, _: &Caller) {
    cast.site_admin.change(&cast.repo, r#"setTeamRole(repoId: $id, team: "idle") { id }"#).value();
}

fn reset_dev(cast: &Cast, _: &Caller) {
    cast.git.run(&format!("push --force {} dev", cast.site_admin.remote(&cast.repo)));
}

pub fn delete_fork(cast: &Cast, caller: &Caller) {
    let fork = cast.site_admin.find(&format!("{}/fork", caller.name)).unwrap();
    cast.site_admin.change(&fork, "deleteRepository(id: $id) { id }").value();
}

pub fn reset(cast: &Cast, _: &Caller) {
    let fixed = r#"archived: false, name: "demo", description: null, HEAD: "trunk""#;
    let settings = format!("{fixed}, visibility: {}", cast.visibility);
    cast.site_admin.update(&cast.repo, &settings).value();
}

/// Only a site admin's transfer is immediate. The others leave an offer, which does no harm.
pub fn take_back(cast: &Cast, _: &Caller) {
    if cast.site_admin.find("guest/demo").is_some_and(|repo| repo.path == "guest/demo") {
        let back = r#"transferRepository(id: $id, newOwner: "acme") { id }"#;
        cast.site_admin.change(&cast.repo, back).value();
        give_team_its_role(&cast.site_admin, &cast.repo);
    }
}

pub fn restore(cast: &Cast, _: &Caller) {
    cast.site_admin.change(&cast.repo, "restoreRepository(id: $id) { id }").value();
}
