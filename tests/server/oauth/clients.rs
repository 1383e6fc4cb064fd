//! Registering clients, authenticating them, and managing grants.

use super::*;

#[test]
fn a_client_authenticates_by_basic_or_by_form() {
    let Scene { app, server: _server, .. } = Scene::new();
    let (id, secret) = (("client_id", &*app.id), ("client_secret", app.secret.as_deref().unwrap()));
    let by_form = |fields: Fields<'_>| app.request("device").form(fields);
    let response = by_form(&[id, secret]).send().unwrap();
    assert_eq!(response.status(), 200);
    assert_eq!(response.headers()["cache-control"], "no-store");
    let escaped = app.request("device").basic_auth(app.id.replace('-', "%2D"), Some(secret.1));
    assert_eq!(Reply::of(escaped).status, 200);
    for (request, refusal) in [
        (by_form(&[]), "invalid_client: client_id"),
        (by_form(&[id]), "invalid_client: missing or wrong"),
        (by_form(&[]).basic_auth(id.1, Some("guess")), "invalid_client: missing or wrong"),
        (by_form(&[("client_id", "no\0body"), secret]), "invalid_client: no client"),
        (by_form(&[id, id, secret]), "invalid_request: more than once"),
        (by_form(&[secret]).basic_auth(id.1, Some(secret.1)), "invalid_request: not both"),
        (app.request("token").json(&json!({})), "invalid_request: form-urlencoded"),
    ] {
        assert_refused(Reply::of(request), refusal);
    }
}

#[test]
fn the_token_endpoint_keeps_to_the_rate_limit() {
    let server = Server::start_with(&[("rate-limit", "1"), ("anonymous-rate-limit", "1")]);
    let post = || Reply::of(server.anonymous().request(Method::POST, "/oauth2/token"));
    assert_eq!([post().status, post().status], [401, 429]);
}

#[test]
fn the_metadata_is_built_from_the_public_url() {
    let server = Server::start_with(&[("public-url", "https://git.example/code/")]);
    let expected = json!({
        "issuer": "https://git.example/code",
        "token_endpoint": "https://git.example/code/oauth2/token",
        "device_authorization_endpoint": "https://git.example/code/oauth2/device",
        "code_challenge_methods_supported": ["S256"],
    });
    assert_includes(&server.anonymous().fetch("/.well-known/oauth-authorization-server"), expected);
}

#[test]
fn registration_refuses_unsafe_names_and_addresses() {
    let server = Server::start();
    let dev = server.user("dev");
    let create = |name: &str, uri: &str| {
        let field = "createOAuthClient(name: $name, redirectUris: [$uri], public: true)";
        let document =
            format!("mutation ($name: String!, $uri: String!) {{ {field} {{ secret }} }}");
        dev.graphql(&document, json!({ "name": name, "uri": uri }))
    };
    for uri in [
        "",
        "/callback",
        "http://app.example/",
        "http://localhost.app.example/",
        "javascript:alert(1)",
        "https://app.example/#part",
        "https://user@app.example/",
        "https://app.example/a b",
    ] {
        assert_eq!(create("Notes", uri).refusal(), "INVALID redirectUris", "{uri}");
    }
    for name in [" ", "two\nlines", "\u{202e}setoN", &"n".repeat(101)] {
        assert_eq!(create(name, CALLBACK).refusal(), "INVALID name");
    }
    assert_eq!(create("Notes", "com.example.notes:/done").value(), json!({ "secret": null }));
    assert_contains(
        &server.cli("client list dev").ok(),
        "\tpublic\tcom.example.notes:/done\tNotes",
    );
}

#[test]
fn only_its_owner_manages_a_client() {
    let scene = Scene::new();
    let tokens = scene.tokens("");
    let on_client =
        |field: &str, selection| format!("{field}(uuid: {:?}) {{ {selection} }}", scene.app.id);
    for field in ["updateOAuthClient", "rotateOAuthClientSecret", "deleteOAuthClient"] {
        assert_eq!(scene.alice.mutate(&on_client(field, "__typename")).refusal(), "NOT_FOUND");
    }
    let listed =
        |user: &Caller| column(&user.query("oauthClients { results { uuid } }").value(), "uuid");
    assert_eq!((listed(&scene.alice), listed(&scene.dev)), (vec![], vec![scene.app.id.clone()]));

    let rotated = scene.dev.mutate(&on_client("rotateOAuthClientSecret", "secret")).value();
    assert_refused(scene.app.refresh(&tokens.refresh, ""), "invalid_client: wrong");
    let app = App { secret: Some(text(&rotated["secret"])), ..scene.app.clone() };
    let tokens = Tokens::of(app.refresh(&tokens.refresh, ""));
    scene.dev.mutate(&on_client("deleteOAuthClient", "uuid")).value();
    assert!(!scene.works(&tokens.access));
    assert_eq!(scene.grants(), 0);
}

#[test]
fn a_grant_ends_when_its_user_revokes_it_or_the_operator_removes_the_client() {
    let scene = Scene::new();
    let (older, newer) = (scene.tokens(""), scene.tokens("data:read"));
    let grants =
        scene.alice.query("oauthGrants { results { id nodeId clientName scopes } }").value();
    let grant = &grants["results"][0];
    assert_includes(grant, json!({ "clientName": "Notes", "scopes": ["OBJECTS:RO"] }));
    let node = format!("node(nodeId: {}) {{ ... on OAuthGrant {{ id }} }}", grant["nodeId"]);
    assert_eq!(scene.alice.query(&node).value()["id"], grant["id"]);
    assert_eq!(scene.dev.query(&node).value(), Value::Null);
    let revoke = format!("revokeOAuthGrant(id: {}) {{ id }}", grant["id"]);
    assert_eq!(scene.dev.mutate(&revoke).refusal(), "NOT_FOUND");
    scene.alice.mutate(&revoke).value();
    assert!(!scene.works(&newer.access) && scene.works(&older.access));
    scene.server.cli(&format!("client remove {}", scene.app.id)).ok();
    assert!(!scene.works(&older.access));
}
