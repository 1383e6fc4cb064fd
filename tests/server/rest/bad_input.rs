//! Requests as people really send them, and requests that nobody should.

use super::*;

/// Where each dialect creates a repository, and its status for a bad value.
const CREATE: [(&str, u16); 3] = [
    ("POST /api/v1/user/repos", 422),
    ("POST /gogs/api/v1/user/repos", 422),
    ("POST /api/repos", 400),
];
const FORM: &str = "application/x-www-form-urlencoded";

#[test]
fn a_body_is_read_for_what_it_is_whatever_its_label() {
    let server = Server::start();
    let alice = server.user("alice");
    let bodies = [
        (None, r#"{"name": "NAME", "description": "a&b=c d"}"#),
        (Some(FORM), r#"{"name": "NAME", "description": "a&b=c d"}"#),
        (Some("text/plain"), "\r\n {\"name\": \"NAME\", \"description\": \"a&b=c d\"}\n"),
        (Some("application/json"), "\u{feff}{\"name\": \"NAME\", \"description\": \"a&b=c d\"}"),
        (Some("application/json"), r#"{"name": "NAME", "description": "a&b=c d", "extra": [{}]}"#),
        (Some(FORM), "name=NAME&description=a%26b%3Dc+d&extra=1"),
        (None, "name=NAME&description=a%26b%3Dc+d"),
    ];
    for (dialect, (call, _)) in CREATE.into_iter().enumerate() {
        for (index, (label, body)) in bodies.into_iter().enumerate() {
            // All digits, which a form must not take for a number.
            let name = format!("1{dialect}{index}");
            let mut request = alice.prepare(call).body(body.replace("NAME", &name));
            if let Some(label) = label {
                request = request.header("content-type", label);
            }
            let expected = json!({ "name": name, "description": "a&b=c d" });
            assert_includes(&RestReply::of(request).json(201), expected);
        }
    }
}

#[test]
fn a_form_carries_flags_and_lists() {
    let Scene { alice, .. } = &Scene::new();
    let send =
        |call, body| RestReply::of(alice.prepare(call).header("content-type", FORM).body(body));
    let repo = send("POST /gogs/api/v1/user/repos", "name=a&private=true&auto_init=true").json(201);
    assert_includes(&repo, json!({ "private": true, "empty": false }));
    let repo = send("PATCH /api/v1/repos/alice/a", "has_issues=false").json(200);
    assert_eq!(repo["has_issues"], false);
    let topics = send("PUT /api/v1/repos/alice/a/topics", "names=a&names=b").json(200);
    assert_eq!(topics["names"], json!(["a", "b"]));
    assert_eq!(send("POST /api/v1/user/repos", "name=b&private=maybe").verdict(), "422 private");
}

#[test]
fn a_bad_body_gets_the_dialects_own_error() {
    let server = Server::start();
    let alice = server.user("alice");
    for (call, invalid) in CREATE {
        let blames = |field| format!("{invalid} {field}");
        alice.check(&[
            ("400", &format!(r#"{call} {{"name": "a""#)),
            ("400", &format!(r#"{call} {{"name": "a"}} and more"#)),
            ("400", &format!(r#"{call} ["a"]"#)),
            ("400", &format!("{call} not JSON")),
            ("400", &format!(r#"{call} {{"name": {}"#, "[".repeat(10_000))),
            (&blames("name"), call),
            (&blames("name"), &format!(r#"{call} {{"name": null}}"#)),
            (&blames("name"), &format!(r#"{call} {{"name": ["a"]}}"#)),
            (&blames("description"), &format!(r#"{call} {{"name": "a", "description": {{}}}}"#)),
            (
                &blames("description"),
                &format!(r#"{call} {{"name": "a", "description": "\u0000"}}"#),
            ),
            ("413", &format!(r#"{call} {{"name": "a", "extra": "{}"}}"#, "x".repeat(256 << 10))),
        ]);
        let not_text = alice.prepare(call).body(&b"{\"name\": \"\xff\"}"[..]);
        assert_eq!(RestReply::of(not_text).verdict(), "400");
    }
    assert_eq!(alice.fetch("/api/v1/user/repos"), json!([]));
}

#[test]
fn a_path_takes_any_case_a_trailing_slash_and_a_git_suffix() {
    let Scene { alice, demo, .. } = &Scene::new();
    for pattern in
        ["/api/v1/repos/OWNER/NAME", "/gogs/api/v1/repos/OWNER/NAME", "/api/~OWNER/repos/NAME"]
    {
        for name in ["DeMo", "demo/", "demo.git", "DEMO.git/"] {
            let path = pattern.replace("OWNER", "ALICE").replace("NAME", name);
            assert_eq!(alice.fetch(&path)["id"], demo.id, "{path}");
        }
    }
    alice.check(&[
        ("200", "GET /api/v1/user/repos/?per_page=1"),
        ("200", "GET /api/v1/repos/alice/demo.git/branches/"),
        ("200", "GET /api/repos/demo.git/log/"),
        ("200", "HEAD /api/v1/repos/alice/demo"),
        ("201", r#"POST /api/v1/user/repos/ {"name": "a"}"#),
        ("201", r#"POST /api/repos/ {"name": "b"}"#),
    ]);
}

#[test]
fn a_maintainer_may_send_back_what_only_an_admin_may_change() {
    let Scene { alice, bob, .. } = &Scene::new();
    let repo = alice.create("Mixed", "PUBLIC");
    alice.grant(&repo, "bob", "MAINTAIN").value();
    let mut body = bob.fetch("/api/v1/repos/alice/mixed");
    body["description"] = json!("new");
    let patched = bob.rest(&format!("PATCH /api/v1/repos/alice/mixed {body}")).json(200);
    assert_includes(&patched, json!({ "name": body["name"], "description": "new" }));
    assert_eq!(alice.find("alice/mixed").unwrap().path, "alice/Mixed");
}

#[test]
fn a_wrong_path_or_method_gets_the_dialects_own_error() {
    Scene::new().alice.check(&[
        ("404", "GET /api/v1/absent"),
        ("404", "GET /api/v1/repos/alice/demo/absent"),
        ("404", "GET /gogs/api/v1/absent"),
        ("404", "GET /api/absent"),
        ("404", "GET /api/repos/demo/absent"),
        ("404", "GET /api/v1/repos/%FF/%00"),
        ("404", "GET /api/v1/users/%FF"),
        ("404", "GET /api/v1/repos/alice/demo/collaborators/%00"),
        ("404", "GET /api/v1/repos/alice/demo/contents/%FF%00"),
        ("404", "GET /api/v1/repos/alice/demo/readme?ref=%FF%00"),
        ("404", "GET /api/~%FF/repos/%00"),
        ("404", "GET /api/repos/demo/tree/%FF%00"),
        ("200", "GET /api/v1/user/repos?page=1&page=2&%FF=%00"),
        ("405", "DELETE /api/v1/user/repos"),
        ("405", "POST /gogs/api/v1/repos/alice/demo"),
        ("405", "DELETE /api/repos"),
    ]);
}
