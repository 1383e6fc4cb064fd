//! Collaborators, and sourcehut's view of them as ACLs.

use crate::support::*;

#[test]
fn acls_and_collaborators_are_the_same_rows() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let repo = alice.create("demo", "PRIVATE");
    let views = || {
        let selection = r#"acls { results { mode } } collaborator(username: "bob") { role }"#;
        let found = alice.read(&repo, selection).value();
        assert_eq!(bob.read(&repo, "role").value()["role"], found["collaborator"]["role"]);
        [text(&found["collaborator"]["role"]), column(&found["acls"], "mode").concat()]
    };
    for (role, mode) in [("READ", "RO"), ("TRIAGE", "RO"), ("WRITE", "RW"), ("MAINTAIN", "RW")] {
        alice.grant(&repo, "bob", role).value();
        assert_eq!(views(), [role, mode]);
        assert_eq!(bob.read(&repo, "access").value()["access"], mode);
    }
    let update = |mode: &str| {
        let field = format!(r#"updateACL(repoId: $id, mode: {mode}, entity: "~bob")"#);
        alice.change(&repo, &format!("{field} {{ id entity {{ canonicalName }} }}")).value()
    };
    let acl = update("RO");
    assert_eq!(views(), ["READ", "RO"]);
    assert_eq!(update("RW"), acl);
    assert_eq!(views(), ["WRITE", "RW"]);

    let delete = format!("deleteACL(id: {}) {{ id entity {{ canonicalName }} }}", acl["id"]);
    assert_eq!(bob.mutate(&delete).refusal(), "FORBIDDEN");
    let stranger = server.user("carol");
    assert_eq!(stranger.mutate(&delete), stranger.mutate("deleteACL(id: 4242) { id }"));
    assert_eq!(alice.mutate(&delete).value(), acl);
    assert!(bob.find("alice/demo").is_none());
}

#[test]
fn only_other_users_collaborate_and_removal_is_idempotent() {
    let server = Server::start();
    let alice = server.user("alice");
    server.cli("org add acme --owner alice").ok();
    let repo = alice.create("demo", "PUBLIC");
    assert_eq!(alice.grant(&repo, "alice", "READ").refusal(), "INVALID username");
    assert_eq!(alice.grant(&repo, "nobody", "READ").refusal(), "NOT_FOUND");
    assert_eq!(alice.grant(&repo, "acme", "READ").refusal(), "NOT_FOUND");
    let own_acl = r#"updateACL(repoId: $id, mode: RO, entity: "~alice") { id }"#;
    assert_eq!(alice.change(&repo, own_acl).refusal(), "INVALID entity");

    let remove =
        r#"removeCollaborator(repoId: $id, username: "admin") { collaborators { totalCount } }"#;
    assert_eq!(alice.change(&repo, remove).value()["collaborators"]["totalCount"], 0);
}

#[test]
fn collaborators_page_and_acls_come_newest_first() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    for name in ["bob", "carol", "dave"] {
        server.user(name);
        alice.grant(&repo, name, "READ").value();
    }
    for size in 1..=4 {
        let all = |list: &str, item: &str| {
            let paging = format!("cursor: $cursor, count: {size}");
            alice.all(&repo.select(&format!("{list}({paging}) {{ cursor results {{ {item} }} }}")))
        };
        let mut names = column(&all("collaborators", "user { username }"), "user/username");
        names.sort();
        assert_eq!(names, ["bob", "carol", "dave"]);
        let acls = all("acls", "entity { canonicalName }");
        assert_eq!(column(&acls, "entity/canonicalName"), ["~dave", "~carol", "~bob"]);
    }
}
