//! Nobody passes on to a hook, or takes from it, more than their token allows.

use super::*;
use crate::tokens::{ONLY_REFS, derive, lasting};

#[test]
fn every_way_to_a_hook_takes_the_role_and_as_wide_a_token() {
    let scene = Scene::new();
    let Scene { server, alice, repo, .. } = &scene;
    let config = format!("repoId: $id, {PUSHES}");
    let id = scene.hook(&config);
    scene.push(repo);
    let uuid = scene.answered(&id, 200);
    let read = |caller: &Caller| {
        caller.query(&format!("hook(id: {id}) {{ deliveries {{ totalCount }} }}"))
    };
    let changes = |caller: &Caller| {
        [edit(caller, &id, "sync: true"), redeliver(caller, &id, &uuid), delete(caller, &id)]
    };

    for lacking in ["PROFILE:RO", "REPOSITORIES:RO", "OBJECTS:RO"] {
        let scopes =
            "PROFILE:RO,REPOSITORIES:RO,OBJECTS:RO,ACLS:RW".replace(&format!("{lacking},"), "");
        let narrow = server.token("alice", &format!("--scopes {scopes}"));
        for reply in
            changes(&narrow).into_iter().chain([read(&narrow), scene.try_hook(&narrow, &config)])
        {
            assert_eq!(reply.refusal(), format!("INSUFFICIENT_SCOPE {lacking}"));
        }
    }

    let maintainer = server.user("carol");
    alice.grant(repo, "carol", "MAINTAIN").value();
    alice.create("other", "PRIVATE");
    let elsewhere = server.token("alice", &format!("--scopes {ALL_SCOPES} --repo alice/other"));
    for outsider in [&maintainer, &elsewhere] {
        assert_eq!(read(outsider).value(), Value::Null);
        assert_eq!(changes(outsider).map(|reply| reply.refusal()), ["NOT_FOUND"; 3]);
    }

    let for_refs = server.token("alice", &format!("--scopes {ALL_SCOPES} --ref refs/**"));
    for reply in changes(&for_refs) {
        assert_contains(&reply.message(), ONLY_REFS);
    }
    let (derived, _) = derive(alice, &format!(r#"scopes: "repo:write", {}"#, lasting(10)));
    for reply in [scene.try_hook(&derived, &config), edit(&derived, &id, "sync: true")] {
        assert_contains(&reply.message(), "a derived token cannot");
    }

    let no_pusher = server.token("alice", "--scopes repo:read,ACLS:RW --repo acme/demo");
    edit(&no_pusher, &id, "sync: true").value();
    let gate = format!("repoId: $id, {GATE}");
    for reply in
        [scene.try_hook(&no_pusher, &gate), edit(&no_pusher, &id, "events: GIT_PRE_RECEIVE")]
    {
        assert_eq!(reply.refusal(), "INSUFFICIENT_SCOPE OBJECTS:RW");
    }
    assert_eq!(read(&no_pusher).value()["deliveries"]["totalCount"], 1);
}
