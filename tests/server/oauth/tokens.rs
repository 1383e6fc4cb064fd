//! What access tokens can do; refreshing, inspecting and revoking them.

use super::*;

#[test]
fn an_access_token_works_on_every_interface_within_its_scopes() {
    let scene = Scene::new();
    let repo = scene.alice.create("demo", "PRIVATE");
    let [writer, reader, nobody] = ["repo:write", "repo:read", ""]
        .map(|scope| scene.alice.with_token(&scene.tokens(scope).access));
    let git = Git::init();
    let tip = git.commit("README.md", "hello");
    git.push(&writer.remote(&repo));
    assert_eq!(reader.read(&repo, "HEAD { target }").value()["HEAD"]["target"], tip);
    assert_eq!(
        reader.update(&repo, "archived: true").refusal(),
        "INSUFFICIENT_SCOPE REPOSITORIES:RW"
    );
    for path in
        ["/api/v1/repos/alice/demo", "/gogs/api/v1/repos/alice/demo", "/api/~alice/repos/demo"]
    {
        assert_eq!(reader.fetch(path)["name"], "demo");
        assert_eq!(nobody.get(path).status(), 403);
    }
    assert_eq!(reader.get("/alice/demo.git/info/refs?service=git-receive-pack").status(), 403);
    let own = nobody.query("currentToken { username scopes }").value();
    assert_eq!(own, json!({ "username": "alice", "scopes": [] }));
}

#[test]
fn an_access_token_manages_no_account_whatever_its_scopes() {
    let scene = Scene::new();
    let app = scene.alice.with_token(&scene.tokens("repo:write user:write").access);
    for list in ["tokens", "oauthClients", "oauthGrants"] {
        assert_eq!(app.query(&format!("{list} {{ totalCount }}")).refusal(), "FORBIDDEN");
    }
    for mutation in [
        "createToken(scopes: []) { secret }",
        "revokeToken(id: 2) { id }",
        r#"changePassword(current: "open sesame", new: "something else")"#,
        r#"createOAuthClient(name: "x", redirectUris: []) { secret }"#,
        r#"deleteOAuthClient(uuid: "x") { uuid }"#,
        "revokeOAuthGrant(id: 1) { id }",
    ] {
        assert_eq!(app.mutate(mutation).refusal(), "FORBIDDEN", "{mutation}");
    }
    assert_eq!(app.get(&scene.app.link(&[])).status(), 303);
    assert_eq!(scene.alice.query("tokens { totalCount }").value()["totalCount"], 1);
}

#[test]
fn a_refresh_token_rotates_and_its_reuse_revokes_the_grant() {
    let scene = Scene::new();
    let first = scene.tokens("repo:read");
    let other = App::register(&scene.server, "");
    assert_refused(other.refresh(&first.refresh, ""), "invalid_grant: another client's");
    assert!(!scene.works(&first.refresh));
    let second = Tokens::of(scene.app.refresh(&first.refresh, ""));
    assert!(scene.works(&first.access) && scene.works(&second.access));
    assert_refused(scene.app.refresh(&first.refresh, ""), "invalid_grant: used before");
    assert!(!scene.works(&first.access) && !scene.works(&second.access));
    assert_refused(scene.app.refresh(&second.refresh, ""), "invalid_grant: revoked");
}

#[test]
fn a_refresh_narrows_the_scope_and_never_widens_it() {
    let scene = Scene::new();
    let first = scene.tokens("OBJECTS:RO ACLS:RW");
    for wider in ["OBJECTS:RW", "PROFILE:RO"] {
        assert_refused(scene.app.refresh(&first.refresh, wider), "invalid_scope: no more than");
    }
    let narrow = Tokens::of(scene.app.refresh(&first.refresh, "ACLS:RO"));
    assert_eq!(scene.app.introspect(&narrow.access)["scope"], "ACLS:RO");
    assert_eq!(Tokens::of(scene.app.refresh(&narrow.refresh, "")).scope, first.scope);
}

#[test]
fn tokens_expire_and_a_refresh_extends_the_grant() {
    let mut scene = Scene::new();
    let (used, idle) = (scene.tokens(""), scene.tokens(""));
    scene.server.restart_with(&[("clock-ahead", "13h")]);
    assert!(!scene.works(&used.access));
    assert_eq!(scene.app.introspect(&used.access), json!({ "active": false }));
    let renewed = Tokens::of(scene.app.refresh(&used.refresh, ""));
    scene.server.restart_with(&[("clock-ahead", "90d 1h")]);
    assert_refused(scene.app.refresh(&idle.refresh, ""), "invalid_grant: expired");
    assert!(scene.works(&Tokens::of(scene.app.refresh(&renewed.refresh, "")).access));
}

#[test]
fn a_client_inspects_its_own_live_tokens_only() {
    let scene = Scene::new();
    let (app, tokens) = (&scene.app, scene.tokens("data:read"));
    let expected =
        json!({ "active": true, "scope": "OBJECTS:RO", "username": "alice", "client_id": app.id });
    assert_includes(&app.introspect(&tokens.access), expected.clone());
    assert_includes(&app.introspect(&tokens.refresh), expected);
    Tokens::of(app.refresh(&tokens.refresh, ""));
    let other = App::register(&scene.server, "");
    for (app, token) in
        [(&other, &*tokens.access), (app, &tokens.refresh), (app, scene.alice.token()), (app, "x")]
    {
        assert_eq!(app.introspect(token), json!({ "active": false }));
    }
    let public = App::register(&scene.server, "--public");
    assert_refused(public.post("introspect", &[("token", "x")]), "invalid_client: secret");
}

#[test]
fn a_client_revokes_one_access_token_or_its_whole_grant() {
    let scene = Scene::new();
    let revoke = |app: &App, token: &str| app.post("revoke", &[("token", token)]);
    let (app, first) = (&scene.app, scene.tokens(""));
    let second = Tokens::of(app.refresh(&first.refresh, ""));
    let other = App::register(&scene.server, "");
    assert_refused(revoke(&other, &second.refresh), "invalid_grant: another client's");
    for token in [&*first.access, &first.access, scene.alice.token()] {
        assert_eq!(revoke(app, token).status, 200);
    }
    assert!(!scene.works(&first.access) && scene.works(&second.access));
    assert_eq!(revoke(app, &second.refresh).status, 200);
    assert!(!scene.works(&second.access));
    assert_eq!(scene.grants(), 0);
}

#[test]
fn the_ref_log_names_the_application_that_pushed() {
    let scene = Scene::new();
    let repo = scene.alice.create("demo", "PRIVATE");
    let app = scene.alice.with_token(&scene.tokens("repo:write").access);
    Git::with_readme().push(&app.remote(&repo));
    let entry = crate::ref_log::newest(&scene.alice, &repo, "actorName credential application");
    assert_eq!(
        entry,
        json!({ "actorName": "alice", "credential": "OAUTH", "application": "Notes" })
    );
}
