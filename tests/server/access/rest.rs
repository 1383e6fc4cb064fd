//! The operations as each REST dialect spells them.

use super::{
    attempt::Attempt::{self, Gogs, Sourcehut, V1},
    cast::Level::{Admin, Maintain, Nobody, Write},
    check_table,
    operations::{Operation, delete_fork, reset, restore, row, take_back},
};

/// What `/api/v1` and `/gogs/api/v1` share.
#[rustfmt::skip]
fn shared(rest: fn(&'static str) -> Attempt) -> Vec<Operation> {
    vec![
        row("metadata", Nobody, "REPOSITORIES:RO", rest("GET REPO")),
        row("topics", Nobody, "REPOSITORIES:RO", rest("GET REPO/topics")),
        row("forks", Nobody, "REPOSITORIES:RO", rest("GET REPO/forks")),
        row("stargazers", Nobody, "REPOSITORIES:RO", rest("GET REPO/stargazers")),
        row("watchers", Nobody, "REPOSITORIES:RO", rest("GET REPO/subscribers")),
        row("README", Nobody, "OBJECTS:RO", rest("GET REPO/readme")),
        row("branches", Nobody, "OBJECTS:RO", rest("GET REPO/branches")),
        row("branch", Nobody, "OBJECTS:RO", rest("GET REPO/branches/dev")),
        row("commits", Nobody, "OBJECTS:RO", rest("GET REPO/commits")),
        row("tags", Nobody, "OBJECTS:RO", rest("GET REPO/tags")),
        row("one commit", Nobody, "OBJECTS:RO", rest("GET REPO/commits/trunk")),
        row("contents", Nobody, "OBJECTS:RO", rest("GET REPO/contents/README.md")),
        row("raw file", Nobody, "OBJECTS:RO", rest("GET REPO/raw/trunk/README.md")),
        row("zip file", Nobody, "OBJECTS:RO", rest("GET REPO/archive/trunk.zip")),
        row("collaborators", Nobody, "ACLS:RO", rest("GET REPO/collaborators")),
        row("probe", Nobody, "ACLS:RO", rest("GET REPO/collaborators/read")),
        row("permission", Nobody, "ACLS:RO", rest("GET REPO/collaborators/read/permission")),

        row("fork", Nobody, "REPOSITORIES:RW OBJECTS:RO", rest(r#"POST REPO/forks {"name": "fork"}"#)).unlimited().undo(delete_fork),
        row("sync", Write, "OBJECTS:RW", rest("POST REPO/merge-upstream")),
        row("set topics", Write, "REPOSITORIES:RW", rest(r#"PUT REPO/topics {"names": ["a"]}"#)),
        row("clear topics", Write, "REPOSITORIES:RW", rest("DELETE REPO/topics")),
        row("describe", Maintain, "REPOSITORIES:RW", rest(r#"PATCH REPO {"description": "a"}"#)).undo(reset),
        row("default branch", Maintain, "REPOSITORIES:RW", rest(r#"PATCH REPO {"default_branch": "dev"}"#)).undo(reset),
        row("rename", Admin, "REPOSITORIES:RW", rest(r#"PATCH REPO {"name": "new"}"#)).undo(reset),
        row("visibility", Admin, "REPOSITORIES:RW", rest(r#"PATCH REPO {"visibility": "unlisted"}"#)).undo(reset),
        row("archive", Admin, "REPOSITORIES:RW", rest(r#"PATCH REPO {"archived": true}"#)).undo(reset),
        row("grant", Admin, "ACLS:RW", rest(r#"PUT REPO/collaborators/guest {"permission": "read"}"#)),
        row("revoke", Admin, "ACLS:RW", rest("DELETE REPO/collaborators/guest")),
        row("transfer", Admin, "REPOSITORIES:RW", rest(r#"POST REPO/transfer {"new_owner": "guest"}"#)).unlimited().undo(take_back),
    ]
}

#[rustfmt::skip]
static SOURCEHUT: &[Operation] = &[
    row("metadata", Nobody, "REPOSITORIES:RO", Sourcehut("GET REPO")),
    row("refs", Nobody, "OBJECTS:RO", Sourcehut("GET REPO/refs")),
    row("log", Nobody, "OBJECTS:RO", Sourcehut("GET REPO/log")),
    row("tree", Nobody, "OBJECTS:RO", Sourcehut("GET REPO/tree/dev")),
    row("blob", Nobody, "OBJECTS:RO", Sourcehut("GET REPO/blob/trunk/README.md")),
    row("describe", Maintain, "REPOSITORIES:RW", Sourcehut(r#"PUT REPO {"description": "a"}"#)).undo(reset),
    row("rename", Admin, "REPOSITORIES:RW", Sourcehut(r#"PUT REPO {"name": "new"}"#)).undo(reset),
    row("visibility", Admin, "REPOSITORIES:RW", Sourcehut(r#"PUT REPO {"visibility": "unlisted"}"#)).undo(reset),
    row("webhooks", Nobody, "OBJECTS:RO", Sourcehut("GET REPO/webhooks")).personal(),
    row("webhook", Nobody, "OBJECTS:RO", Sourcehut(r#"POST REPO/webhooks {"url": "RECEIVER", "events": ["repo:post-update"]}"#)).personal(),
    row("synchronous webhook", Admin, "OBJECTS:RO", Sourcehut(r#"POST REPO/webhooks {"url": "RECEIVER", "events": ["repo:post-update"], "sync": true}"#)).personal(),
    delete(Sourcehut("DELETE REPO")),
];

const fn delete(attempt: Attempt) -> Operation {
    row("delete", Admin, "REPOSITORIES:RW", attempt).undo(restore)
}

fn check(operations: &[Operation]) {
    check_table("PRIVATE", operations);
    check_table("PUBLIC", operations);
}

#[test]
fn through_v1() {
    let mut operations = shared(V1);
    operations.push(delete(V1("DELETE REPO")));
    check(&operations);
}

#[test]
fn through_gogs() {
    let mut operations = shared(Gogs);
    operations.push(delete(Gogs("DELETE REPO")).for_owners());
    check(&operations);
}

#[test]
fn through_sourcehut() {
    check(SOURCEHUT);
}
