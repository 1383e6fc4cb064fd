//! Which endpoint a path and a method lead to.

use super::*;

const DEMO: [&str; 3] =
    ["/api/v1/repos/alice/demo", "/gogs/api/v1/repos/alice/demo", "/api/~alice/repos/demo"];

#[test]
fn trailing_slashes_are_ignored_and_the_query_is_kept() {
    let scene = Scene::new();
    for path in DEMO {
        for slashes in ["/", "//"] {
            assert_eq!(scene.alice.fetch(&format!("{path}{slashes}"))["name"], "demo");
        }
    }
    assert_eq!(
        scene.alice.fetch("/api/v1/repos/alice/demo/contents/README.md/")["name"],
        "README.md"
    );
    assert_eq!(scene.alice.fetch("/api/v1/user/repos/?per_page=1").as_array().unwrap().len(), 1);
}

#[test]
fn a_path_below_a_prefix_fails_in_that_dialect() {
    let scene = Scene::new();
    for (path, key) in [
        ("/api/v1", "message"),
        ("/api/v1/", "message"),
        // sourcehut's list for the owner `v1`, and git's routes for the repository `api/v1`.
        ("/api/v1/repos", "message"),
        ("/api/v1/info/refs", "message"),
        ("/api/v1/raw/trunk/a", "message"),
        ("/gogs/absent", "message"),
        ("/api/v1x", "errors"),
        ("/api/x/archive/trunk.zip", "errors"),
    ] {
        let call = format!("GET {path}");
        let missing = scene.alice.rest(&call);
        assert!(missing.json(404).get(key).is_some(), "{path}");
        assert_eq!(missing.header("cache-control"), Some("no-store"));
        assert!(scene.alice.with_token("bad").rest(&call).json(401).get(key).is_some(), "{path}");
    }
}

#[test]
fn a_wrong_method_is_told_the_right_ones() {
    let scene = Scene::new();
    let allowed = ["GET, PATCH, DELETE", "GET, PATCH, DELETE", "GET, PUT, DELETE"];
    for (path, allowed) in DEMO.into_iter().zip(allowed) {
        let call = format!("POST {path}");
        assert_eq!(scene.alice.rest(&call).with_status(405).header("allow"), Some(allowed));
        scene.alice.with_token("bad").rest(&call).with_status(401);
    }
}

#[test]
fn head_announces_the_length_that_get_does() {
    let scene = Scene::new();
    for path in DEMO.into_iter().chain(["/api/v1/repos/alice/demo/archive/HEAD.zip"]) {
        let [get, head] =
            ["GET", "HEAD"].map(|method| scene.alice.rest(&format!("{method} {path}")));
        assert!(head.with_status(200).body.is_empty());
        assert_eq!(head.header("content-length"), get.header("content-length"), "{path}");
    }
}
