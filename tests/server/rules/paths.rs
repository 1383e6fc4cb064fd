//! Every way to move a ref. A mutation or a route that is in no list here fails the test.

use std::collections::BTreeSet;

use self::{
    Attempt::{Change, Push, Rest},
    Effect::{Advance, Create, Delete, Force, Merge},
};
use crate::support::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Create,
    Advance,
    Force,
    Delete,
    /// Advances to a merge commit.
    Merge,
}

/// In each, `NAME` is the ref's short name, `OLD_ID` is the id that it holds, and `SPARE` is a branch
/// there that no rule matches. `DRAFT` is the id of a draft release whose tag is `NAME`.
#[derive(Debug)]
pub enum Attempt {
    /// A refspec.
    Push(&'static str),
    Change(&'static str),
    /// A route as the OpenAPI document has it, and a body.
    Rest(&'static str, &'static str),
}

pub struct Path {
    pub effect: Effect,
    /// Whether the commit that required checks look at has passed them.
    pub is_checked: bool,
    pub attempt: Attempt,
}

const fn plain(effect: Effect, attempt: Attempt) -> Path {
    Path { effect, is_checked: false, attempt }
}

const fn checked(effect: Effect, attempt: Attempt) -> Path {
    Path { effect, is_checked: true, attempt }
}

/// `ahead` and `green` are children of `base`, and `merged` merges them. `side` and `green-side` are
/// its siblings. Only the green ones have passed their checks. The fork's source has `NAME` at `ahead`.
#[rustfmt::skip]
pub static PATHS: &[Path] = &[
    plain(Create, Push("ahead:refs/heads/NAME")),
    plain(Advance, Push("ahead:refs/heads/NAME")),
    checked(Advance, Push("green:refs/heads/NAME")),
    checked(Force, Push("+green-side:refs/heads/NAME")),
    plain(Merge, Push("merged:refs/heads/NAME")),
    plain(Delete, Push(":refs/heads/NAME")),

    checked(Create, Change(r#"updateRefs(repoId: $id, updates: { name: "refs/heads/NAME", target: "green" })"#)),
    plain(Advance, Change(r#"updateRefs(repoId: $id, updates: { name: "refs/heads/NAME", expected: "OLD_ID", target: "ahead" })"#)),
    plain(Force, Change(r#"updateRefs(repoId: $id, updates: { name: "refs/heads/NAME", expected: "OLD_ID", target: "side" })"#)),
    plain(Merge, Change(r#"updateRefs(repoId: $id, updates: { name: "refs/heads/NAME", expected: "OLD_ID", target: "merged" })"#)),
    plain(Delete, Change(r#"updateRefs(repoId: $id, updates: { name: "refs/heads/NAME", expected: "OLD_ID" })"#)),

    plain(Advance, Change(r#"createCommit(repoId: $id, branch: "NAME", message: "m", changes: { path: "new", text: "" })"#)),
    plain(Delete, Change(r#"renameBranch(repoId: $id, name: "NAME", newName: "SPARE-renamed")"#)),
    plain(Create, Change(r#"renameBranch(repoId: $id, name: "SPARE", newName: "NAME")"#)),

    plain(Create, Change(r#"createCommit(repoId: $id, branch: "NAME", from: "green", message: "m", changes: { path: "new", text: "" })"#)),
    checked(Create, Change(r#"createTag(repoId: $id, name: "NAME", target: "green", message: "m")"#)),
    checked(Create, Change(r#"createRelease(repoId: $id, tag: "NAME", target: "green")"#)),
    plain(Create, Change(r#"updateRelease(id: DRAFT, input: { draft: false, target: "ahead" })"#)),
    plain(Advance, Change(r#"applyPatch(repoId: $id, branch: "NAME", message: "m", patch: "--- /dev/null\n+++ b/new\n@@ -0,0 +1 @@\n+text\n")"#)),

    plain(Merge, Change(r#"merge(repoId: $id, branch: "NAME", head: "side")"#)),
    checked(Merge, Change(r#"merge(repoId: $id, branch: "NAME", head: "green-side")"#)),
    plain(Advance, Change(r#"merge(repoId: $id, branch: "NAME", head: "ahead", strategy: FAST_FORWARD)"#)),
    checked(Advance, Change(r#"merge(repoId: $id, branch: "NAME", head: "green-side", strategy: SQUASH)"#)),
    checked(Advance, Change(r#"merge(repoId: $id, branch: "NAME", head: "green-side", strategy: REBASE)"#)),
    plain(Advance, Change(r#"cherryPick(repoId: $id, branch: "NAME", commit: "green-side")"#)),
    plain(Advance, Change(r#"revert(repoId: $id, branch: "NAME", commit: "base")"#)),

    plain(Advance, Change(r#"syncFork(repoId: $id, branch: "NAME")"#)),
    plain(Advance, Rest("POST /api/v1/repos/{owner}/{repo}/merge-upstream", r#"{"branch": "NAME"}"#)),
    plain(Advance, Rest("POST /gogs/api/v1/repos/{owner}/{repo}/merge-upstream", r#"{"branch": "NAME"}"#)),
];

/// A mirror's sync is exempt. The rest move no ref of a repository that exists.
const OTHER_MUTATIONS: &str = "syncMirror
    addPushMirror deletePushMirror stopMirroring
    createHook deleteHook redeliverHook updateHook
    answerTransfer changePassword createDeployKey createGitWebhook createOAuthClient
    createOrganization createRepository createToken createUser createUserKey createUserWebhook
    deleteACL deleteArtifact deleteDeployKey deleteGitWebhook deleteOAuthClient deleteRefRule
    deleteRepository deleteUserKey deleteUserWebhook deriveToken forkRepository generateRepository
    purgeUnreachable
    redeliverGitWebhook redeliverUserWebhook removeCollaborator removeOrganizationMember
    restoreRepository revokeOAuthGrant revokeToken rotateOAuthClientSecret setCollaborator
    setCommitStatus setOrganizationMember setRefRule setStarred setTopics setWatch
    transferRepository updateACL updateOAuthClient updateOrganization updateProfile
    createTeam deleteTeam setTeamMember setTeamRole
    deleteRelease setQuota uploadReleaseAsset
    changeEmail deleteAccount renameAccount
    updateRepository updateUser uploadArtifact";

/// The same for the routes that write, in any dialect. `R` is a repository's path.
const OTHER_ROUTES: &[&str] = &[
    "POST R/mirror-sync",
    "DELETE /user/starred/{owner}/{repo}",
    "DELETE /user/webhooks/{id}",
    "DELETE R",
    "DELETE R/collaborators/{username}",
    "DELETE R/subscription",
    "DELETE R/topics",
    "DELETE R/webhooks/{id}",
    "PATCH R",
    "POST /org/{org}/repos",
    "POST /orgs/{org}/repos",
    "POST /repos",
    "POST /repos/migrate",
    "POST /user/repos",
    "POST /user/webhooks",
    "POST /user/webhooks/{id}/deliveries/{uuid}/redeliver",
    "POST R/forks",
    "POST R/generate",
    "POST R/transfer",
    "POST R/webhooks",
    "POST R/webhooks/{id}/deliveries/{uuid}/redeliver",
    "PUT /user/starred/{owner}/{repo}",
    "PUT R",
    "PUT R/collaborators/{username}",
    "PUT R/subscription",
    "PUT R/topics",
];

const ADVICE: &str = "if it moves a ref, add it to PATHS; otherwise to the list of the others";

#[test]
fn every_mutation_is_in_the_table_or_moves_no_ref() {
    let schema =
        Server::start().anonymous().query(r#"__type(name: "Mutation") { fields { name } }"#);
    let offered = BTreeSet::from_iter(column(&schema.value()["fields"], "name"));
    let in_table = PATHS.iter().filter_map(|path| match path.attempt {
        Change(field) => field.split('(').next(),
        _ => None,
    });
    let listed = in_table.chain(OTHER_MUTATIONS.split_whitespace()).map(str::to_owned).collect();
    assert_eq!(Vec::from_iter(offered.symmetric_difference(&listed)), [""; 0], "{ADVICE}");
}

#[test]
fn every_route_that_writes_is_in_the_table_or_moves_no_ref() {
    let document = Server::start().anonymous().fetch("/api/openapi.json");
    let mut others = BTreeSet::new();
    for (path, operations) in document["paths"].as_object().unwrap() {
        for method in operations.as_object().unwrap().keys().filter(|method| *method != "get") {
            let route = format!("{} {path}", method.to_uppercase());
            if !PATHS.iter().any(|it| matches!(it.attempt, Rest(listed, _) if listed == route)) {
                others.insert(in_any_dialect(route));
            }
        }
    }
    let listed = OTHER_ROUTES.iter().map(|route| (*route).to_owned()).collect();
    assert_eq!(Vec::from_iter(others.symmetric_difference(&listed)), [""; 0], "{ADVICE}");
}

fn in_any_dialect(route: String) -> String {
    let prefixes = ["/gogs/api/v1", "/api/v1", "/api"];
    let route = prefixes.iter().fold(route, |route, prefix| route.replace(prefix, ""));
    let repositories = ["/repos/{owner}/{repo}", "/{owner}/repos/{repo}", "/repos/{repo}"];
    repositories.iter().fold(route, |route, path| route.replace(path, "R"))
}
