//! Tokens, users and organizations, managed over GraphQL.

use reqwest::Method;

use crate::support::*;

fn create_token(caller: &Caller, arguments: &str) -> Reply {
    caller.mutate(&format!("createToken({arguments}) {{ secret token {{ id }} }}"))
}

#[test]
fn a_token_is_created_listed_and_revoked() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    let arguments = format!(
        r#"scopes: ["git.sr.ht/OBJECTS:RO", "info:write"], label: "ci", repoIds: [{}]"#,
        repo.id
    );
    let created = create_token(&alice, &arguments).value();
    let holder = alice.with_token(&text(&created["secret"]));
    let identity = || holder.query("currentToken { username scopes repositoryIds expires }");
    assert_eq!(
        identity().value(),
        json!({
            "username": "alice", "scopes": ["REPOSITORIES:RW", "OBJECTS:RO"],
            "repositoryIds": [repo.id], "expires": null,
        })
    );
    let listed = alice.all("tokens(cursor: $cursor, count: 1) { cursor results { id label } }");
    assert!(
        listed
            .as_array()
            .unwrap()
            .contains(&json!({ "id": created["token"]["id"], "label": "ci" }))
    );

    let revoke = format!("revokeToken(id: {}) {{ id }}", created["token"]["id"]);
    assert_eq!(server.user("bob").mutate(&revoke).refusal(), "NOT_FOUND");
    alice.mutate(&revoke).value();
    assert_eq!(identity().status, 401);
}

#[test]
fn a_token_never_yields_a_wider_one() {
    let mut server = Server::start();
    let alice = server.user("alice");
    let hidden = server.admin().create("hidden", "PRIVATE");
    alice.create("demo", "PRIVATE");
    let read = r#"scopes: ["repo:read"]"#;
    let narrow = server.token("alice", "--scopes repo:write");
    assert_eq!(create_token(&narrow, read).refusal(), "INSUFFICIENT_SCOPE PROFILE:RW");
    let limited = server.token("alice", &format!("--scopes {ALL_SCOPES} --repo alice/demo"));
    assert_eq!(create_token(&limited, read).refusal(), "FORBIDDEN");
    let site = r#"scopes: ["admin"]"#;
    assert_eq!(create_token(&alice, site).refusal(), "FORBIDDEN");
    let sleeping = server.token("admin", &format!("--scopes {ALL_SCOPES}"));
    assert_eq!(create_token(&sleeping, site).refusal(), "INSUFFICIENT_SCOPE admin");
    assert_eq!(create_token(&alice, r#"scopes: ["all"]"#).refusal(), "INVALID scopes");
    assert_eq!(
        create_token(&alice, &format!("{read}, repoIds: [{}]", hidden.id)).refusal(),
        "NOT_FOUND"
    );
    let past = format!(r#"{read}, expires: "2001-01-01T00:00:00Z""#);
    assert_eq!(create_token(&alice, &past).refusal(), "INVALID expires");

    let expiring = server.token("alice", &format!("--scopes {ALL_SCOPES} --expires 2d"));
    let child = alice.with_token(&text(&create_token(&expiring, read).value()["secret"]));
    let statuses = || [&expiring, &child, &alice].map(|caller| caller.query("me { id }").status);
    assert_eq!(statuses(), [200, 200, 200]);
    server.restart_with(&[("clock-ahead", "3d")]);
    assert_eq!(statuses(), [401, 401, 200]);
}

#[test]
fn a_token_is_sent_in_three_ways_and_a_bad_one_is_never_anonymous() {
    let server = Server::start();
    let alice = server.user("alice");
    let request = || {
        let query = json!({ "query": "{ currentToken { username } }" });
        server.anonymous().request(Method::POST, "/query").json(&query)
    };
    let with = |header: &str| Reply::of(request().header("authorization", header));
    for scheme in ["Bearer", "bearer", "token"] {
        assert_eq!(with(&format!("{scheme} {}", alice.token())).value()["username"], "alice");
    }
    let basic = request().basic_auth("anything", Some(alice.token()));
    assert_eq!(Reply::of(basic).value()["username"], "alice");
    for header in ["Bearer spn_wrong", "Bearer", "Basic !!!", "Digest x"] {
        let refused = with(header);
        assert_eq!((refused.status, refused.code().as_str()), (401, "UNAUTHENTICATED"), "{header}");
    }
}

#[test]
fn no_secret_is_stored_in_the_clear() {
    let server = Server::start();
    let alice = server.user("alice");
    server.cli("user passwd alice").input("a memorable password").ok();
    let mut grep = isolated("grep");
    grep.args(["-rF", "-e", alice.token(), "-e", "a memorable password"]).arg(server.data());
    assert_eq!(grep.output().unwrap().status.code(), Some(1), "grep finds nothing");
}

#[test]
fn only_a_site_admin_with_the_scope_manages_users() {
    let server = Server::start();
    let admin = server.admin();
    let create = r#"createUser(username: "Bob", email: "bob@example.com") { username siteAdmin }"#;
    let suspend = r#"updateUser(username: "bob", input: { suspended: true }) { suspended }"#;
    let alice = server.user("alice");
    let sleeping = server.token("admin", &format!("--scopes {ALL_SCOPES}"));
    for (caller, refusal) in [(alice, "FORBIDDEN"), (sleeping, "INSUFFICIENT_SCOPE admin")] {
        assert_eq!(caller.mutate(create).refusal(), refusal);
        assert_eq!(caller.mutate(suspend).refusal(), refusal);
        assert_eq!(caller.query("users { totalCount }").refusal(), refusal);
    }
    assert_eq!(admin.mutate(create).value(), json!({ "username": "Bob", "siteAdmin": false }));
    assert_eq!(admin.mutate(create).refusal(), "CONFLICT NAME_TAKEN");

    let bob = server.token("bob", "--scopes repo:read");
    assert_eq!(admin.mutate(suspend).value()["suspended"], true);
    assert_eq!(bob.query("me { id }").status, 401);
}

#[test]
fn a_profile_is_public_but_for_its_email() {
    let server = Server::start();
    let alice = server.user("alice");
    let update =
        |input: &str| alice.mutate(&format!("updateProfile(input: {{ {input} }}) {{ id }}"));
    update(r#"bio: "Hello", location: "Here""#).value();
    update("location: null").value();
    assert_eq!(update(r#"bio: "Lost", url: "javascript:alert(1)""#).refusal(), "INVALID url");

    let email = "alice@example.com";
    let (admin, bob) = (server.admin(), server.user("bob"));
    for (caller, email) in [(&alice, email), (&admin, email), (&bob, ""), (&server.anonymous(), "")]
    {
        assert_eq!(
            caller.query(r#"user(username: "alice") { email bio location }"#).value(),
            json!({ "email": email, "bio": "Hello", "location": null })
        );
    }
}

#[test]
fn owners_run_an_organization_and_the_last_one_stays() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let create = |name: &str| alice.mutate(&format!("createOrganization(name: {name:?}) {{ id }}"));
    create("acme").value();
    assert_eq!(create("BOB").refusal(), "CONFLICT NAME_TAKEN");
    assert_eq!(create("query").refusal(), "INVALID name");

    let set = |caller: &Caller, user: &str, role: &str| {
        let arguments = format!(r#"organization: "acme", username: {user:?}, role: {role}"#);
        caller.mutate(&format!("setOrganizationMember({arguments}) {{ __typename }}"))
    };
    let open = r#"updateOrganization(name: "acme", input: { allowMemberRepoCreate: true }) { id }"#;
    let leave = r#"removeOrganizationMember(organization: "acme", username: "alice") { id }"#;
    set(&alice, "bob", "MEMBER").value();
    for refused in [set(&bob, "bob", "OWNER"), bob.mutate(open), bob.mutate(leave)] {
        assert_eq!(refused.refusal(), "FORBIDDEN");
    }
    assert_eq!(set(&alice, "alice", "MEMBER").refusal(), "CONFLICT LAST_OWNER");
    assert_eq!(alice.mutate(leave).refusal(), "CONFLICT LAST_OWNER");

    set(&alice, "bob", "OWNER").value();
    alice.mutate(leave).value();
    bob.mutate(open).value();
    let selection = "name allowMemberRepoCreate members { results { role user { username } } }";
    let found = bob.query(&format!("me {{ organizations {{ results {{ {selection} }} }} }}"));
    assert_eq!(
        found.value()["organizations"]["results"],
        json!([{
            "name": "acme", "allowMemberRepoCreate": true,
            "members": { "results": [{ "role": "OWNER", "user": { "username": "bob" } }] },
        }])
    );
}
