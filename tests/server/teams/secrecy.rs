//! Teams exist only for their organization's members.

use super::*;

#[test]
fn outside_the_organization_there_are_no_teams() {
    let Scene { server, alice, carol, repo, .. } = &Scene::new();
    let dave = server.user("dave");
    alice.grant(repo, "dave", "ADMIN").value();
    alice.update(repo, "visibility: PUBLIC").value();
    set_rule(alice, repo, &["acme/core", "carol"]).value();
    alice.create("acme/other", "PRIVATE");
    let found = alice.query(r#"organization(name: "acme") { team(name: "core") { nodeId } }"#);
    let fields = format!(
        r#"organization(name: "acme") {{ teams {{ totalCount results {{ name }} }} team(name: "core") {{ name }} }}
        node(nodeId: {}) {{ ... on Team {{ name }} }} {}"#,
        found.value()["team"]["nodeId"],
        repo.select("teams { totalCount results { team { name } } } refRules { allow }")
    );
    let mentions =
        |caller: &Caller| caller.query(&fields).data().to_string().matches("core").count();
    let limited = |repo| server.token("alice", &format!("--scopes repo:read --repo acme/{repo}"));
    assert_eq!([carol, &server.admin(), &limited("demo")].map(mentions), [5, 5, 2]);
    let nothing = json!({ "totalCount": 0, "results": [] });
    let expected = json!({
        "organization": { "teams": nothing, "team": null },
        "node": null,
        "repository": { "teams": nothing, "refRules": [{ "allow": ["carol"] }] },
    });
    for outsider in [&dave, &server.anonymous(), &limited("other")] {
        assert_eq!(outsider.query(&fields).data(), expected);
    }

    let users = dave.read(repo, "usersWithAccess { results { grants { source team { name } } } }");
    let bobs = &users.value()["usersWithAccess"]["results"][1];
    assert_eq!(bobs["grants"], json!([{ "source": "TEAM", "team": null }]));
    let [real, missing] = ["core", "missing"].map(|team| set_role(&dave, repo, team, "READ"));
    assert_eq!((real.refusal(), real.message()), ("FORBIDDEN".to_owned(), missing.message()));
    let [real, missing] = ["acme/core", "acme/none"].map(|team| set_rule(&dave, repo, &[team]));
    assert_eq!(real.message(), missing.message().replace("none", "core"));
}

#[test]
fn a_teams_repositories_are_those_listed_for_the_caller() {
    let Scene { server, alice, bob, carol, .. } = &Scene::new();
    for visibility in ["UNLISTED", "PUBLIC"] {
        let repo = alice.create(&format!("acme/{}", visibility.to_lowercase()), visibility);
        set_role(alice, &repo, "core", "READ").value();
    }
    alice.create("acme/unrelated", "PUBLIC");
    let team = |field: &str| {
        format!(r#"organization(name: "acme") {{ team(name: "core") {{ {field} }} }}"#)
    };
    let page =
        "repositories(count: 1, cursor: $cursor) { cursor results { role repository { name } } }";
    let total = team("repositories { totalCount }");
    for (caller, names) in [(bob, &["public", "unlisted", "demo"][..]), (carol, &["public"])] {
        assert_eq!(column(&caller.all(&team(page)), "repository/name"), names);
        assert_eq!(caller.query(&total).value()["team"]["repositories"]["totalCount"], names.len());
    }
    assert_eq!(column(&bob.all(&team(page)), "role"), ["READ", "READ", "WRITE"]);
    let without_acls = server.token("bob", "--scopes PROFILE:RO,REPOSITORIES:RO");
    assert_eq!(without_acls.query(&total).refusal(), "INSUFFICIENT_SCOPE ACLS:RO");
}
