//! What holds on every route: credentials, headers, caching and the OpenAPI document.

use super::*;

#[test]
fn a_token_is_sent_in_any_scheme_and_a_bad_one_is_never_anonymous() {
    let Scene { server, alice, .. } = &Scene::new();
    let (anyone, token) = (server.anonymous(), alice.token());
    for call in ["GET /api/v1/user", "GET /gogs/api/v1/user", "GET /api/user"] {
        for scheme in ["token", "Bearer", "bearer"] {
            let request = anyone.prepare(call).header("authorization", format!("{scheme} {token}"));
            RestReply::of(request).with_status(200);
        }
        RestReply::of(anyone.prepare(call).basic_auth("any", Some(token))).with_status(200);
    }
    let impostor = alice.with_token("wrong");
    assert_eq!(impostor.rest("GET /api/v1/user").json(401)["message"], "Bad credentials");
    assert_eq!(impostor.get("/alice/demo").status(), 401);
    let weak = server.token("alice", "--scopes PROFILE:RO");
    for (caller, status, error) in
        [(impostor, 401, "invalid_token"), (weak, 403, "insufficient_scope")]
    {
        for path in ["/api/v1/repos/alice/demo", "/api/~alice/repos/demo"] {
            let refused = caller.get(path);
            assert_eq!(refused.status(), status);
            assert_contains(refused.headers()["www-authenticate"].to_str().unwrap(), error);
        }
    }
}

#[test]
fn replies_name_the_tokens_scopes_and_the_one_it_lacks() {
    let Scene { server, .. } = &Scene::new();
    let reader = server.token("alice", "--scopes repo:read");
    for call in ["GET /api/v1/repos/alice/demo", "GET /api/v1/repos/alice/absent"] {
        let reply = reader.rest(call);
        let scopes = Vec::from_iter(reply.header("x-oauth-scopes").unwrap().split(", "));
        assert!(scopes.contains(&"repo:read") && !scopes.contains(&"repo:write"), "{scopes:?}");
        assert_eq!(reply.header("cache-control"), Some("no-store"));
    }
    let refused = reader.rest("DELETE /api/v1/repos/alice/absent");
    assert_contains(&text(&refused.json(403)["error"]), "required scope");
    assert_contains(refused.header("x-accepted-oauth-scopes").unwrap(), "repo:write");
}

#[test]
fn a_reply_has_a_request_id_which_the_caller_may_choose() {
    let server = Server::start();
    let id_for = |sent: &str| {
        let request = server.anonymous().prepare("GET /api/v1/meta").header("x-request-id", sent);
        RestReply::of(request).header("x-request-id").unwrap().to_owned()
    };
    assert_eq!(id_for("deploy/42:a_b-c"), "deploy/42:a_b-c");
    assert_ne!(id_for("two words"), id_for("two words"));
    let meta = server.anonymous().fetch("/api/v1/meta");
    assert_eq!(meta["version"], env!("CARGO_PKG_VERSION"));
    assert!(meta["capabilities"].as_array().unwrap().contains(&json!("pat-auth")));
}

#[test]
fn too_many_requests_get_the_dialects_own_429() {
    let server = Server::start_with(&[("rate-limit", "2")]);
    for (user, path) in [("a", "/api/v1/user"), ("b", "/gogs/api/v1/user"), ("c", "/api/user")] {
        let (caller, call) = (server.user(user), format!("GET {path}"));
        let first = caller.rest(&call);
        let header = |name| first.with_status(200).header(&format!("x-ratelimit-{name}"));
        assert_eq!([header("limit"), header("remaining")], [Some("2"), Some("1")]);
        assert!(header("reset").is_some());
        let refused =
            (0..10).map(|_| caller.rest(&call)).find(|reply| reply.status != 200).unwrap();
        assert_eq!(refused.verdict(), "429");
        assert!(refused.header("retry-after").is_some());
    }
}

#[test]
fn git_data_is_not_sent_again_until_it_changes() {
    let scene = Scene::new();
    let Scene { alice, bob, demo, git, .. } = &scene;
    let v1 = [
        "readme",
        "contents",
        "contents/README.md",
        "raw/trunk/README.md",
        "branches",
        "branches/trunk",
        "tags",
    ];
    let sourcehut = ["refs", "log", "tree", "blob/trunk/README.md"];
    let calls = (v1.map(|path| format!("GET /api/v1/repos/alice/demo/{path}")).into_iter())
        .chain(sourcehut.map(|path| format!("GET /api/~alice/repos/demo/{path}")));
    let ask =
        |call: &str, tags: &str| RestReply::of(bob.prepare(call).header("if-none-match", tags));
    let tagged = Vec::from_iter(calls.map(|call| {
        let tag = bob.rest(&call).header("etag").expect(&call).to_owned();
        (call, tag)
    }));
    for (call, tag) in &tagged {
        let weak = format!("\"other\", W/{}", tag.trim_start_matches("W/"));
        for reply in [ask(call, tag), ask(call, &weak)] {
            assert_eq!(reply.with_status(304).header("etag"), Some(tag.as_str()));
            assert_ne!(reply.header("cache-control"), Some("no-store"), "{call}");
        }
    }
    git.commit("README.md", "changed");
    git.run("tag v1");
    scene.push();
    for (call, tag) in &tagged {
        ask(call, tag).with_status(200);
    }
    alice.update(demo, "visibility: PRIVATE").value();
    for (call, _) in &tagged {
        ask(call, "*").with_status(404);
    }
}

#[test]
fn urls_are_built_from_the_public_url() {
    let server = Server::start_with(&[("public-url", "https://example.com/git")]);
    let Scene { alice, .. } = &Scene::of(server, Git::with_readme());
    let page = alice.rest("GET /api/v1/user/repos?per_page=1");
    let (repo, readme) = (&page.json(200)[0], alice.fetch("/api/v1/repos/alice/demo/readme"));
    let urls = [&repo["url"], &repo["html_url"], &repo["clone_url"], &readme["download_url"]];
    for url in urls.map(text).iter().map(String::as_str).chain([page.link("next").unwrap()]) {
        assert!(url.starts_with("https://example.com/git/a"), "{url}");
    }
}

#[test]
fn the_committed_openapi_document_is_the_one_served() {
    let committed = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.json")).unwrap();
    let served = Server::start().anonymous().fetch("/api/openapi.json");
    let [committed, served] =
        [serde_json::from_slice(&committed).unwrap(), served].map(|mut document| {
            document.as_object_mut().unwrap().remove("servers");
            document
        });
    assert!(committed == served, "run `cargo run -- schema --openapi > openapi.json`");
}
