//! sourcehut's refs, logs, trees and blobs, held against real git.

use super::*;

/// Every path is served with the owner named, and with the owner implied.
const FORMS: [&str; 2] = ["/api/~alice/repos/demo", "/api/repos/demo"];

fn with_history() -> Scene {
    Scene::of(Server::start(), Git::with_history(7, 170))
}

#[test]
fn refs_are_all_there_and_not_peeled() {
    let Scene { alice, git, .. } = &with_history();
    let names = git.lines("for-each-ref --format=%(refname)");
    for repo in FORMS {
        let refs = alice.fetch(&format!("{repo}/refs"));
        assert_eq!(column(&refs, "name"), names);
        assert_eq!(column(&refs, "target"), git.lines("for-each-ref --format=%(objectname)"));
        assert_includes(&refs, json!({ "next": null, "total": names.len() }));
    }
}

#[test]
fn the_pages_of_a_log_add_up_to_gits() {
    let Scene { alice, git, .. } = &with_history();
    let (id, tag) = (git.id("trunk~1"), git.lines("tag --list v*").remove(0));
    for repo in FORMS {
        for revision in
            ["", "/dev", "/feature/a", "/feature%2Fb", &format!("/{id}"), &format!("/{tag}")]
        {
            let start = revision.strip_prefix('/').unwrap_or("HEAD").replace("%2F", "/");
            let log = all_results(alice, &format!("{repo}/log{revision}"));
            assert_eq!(column(&log, "id"), git.lines(&format!("rev-list {start}")), "{revision}");
        }
    }
    let from_id = alice.fetch(&format!("/api/repos/demo/log?start={id}"));
    assert_eq!(column(&from_id, "id"), git.lines(&format!("rev-list --max-count=50 {id}")));
}

#[test]
fn a_log_goes_on_where_it_was_when_the_branch_moves() {
    let Scene { alice, demo, git, .. } = &with_history();
    let next = text(&alice.fetch("/api/repos/demo/log")["next"]);
    git.run(&format!("push --force {} dev:trunk", alice.remote(demo)));
    let second = alice.fetch(&format!("/api/repos/demo/log?start={next}"));
    assert_eq!(column(&second, "id"), git.lines("rev-list --skip=50 --max-count=50 trunk"));
}

#[test]
fn a_commit_has_every_documented_key() {
    let scene = Scene::new();
    let Scene { alice, git, .. } = &scene;
    let (parent, tree) = (git.id("HEAD"), git.id("HEAD^{tree}"));
    let headers = format!(
        "tree {tree}\nparent {parent}\nauthor Bob <bob@example.com> 1706702400 +0200\n\
         committer Alice <alice@example.com> 1706788800 +0000\n"
    );
    let signature = "-----BEGIN PGP SIGNATURE-----\n\nabc\n-----END PGP SIGNATURE-----";
    let signed = format!("{headers}gpgsig {}\n\nSigned\n", signature.replace('\n', "\n "));
    let id = git.command("hash-object -w -t commit --stdin").input(signed).ok();
    git.run(&format!("update-ref HEAD {id}"));
    scene.push();

    let log = alice.fetch("/api/repos/demo/log")["results"].take();
    let tip = json!({
        "id": id, "tree": tree, "parents": [parent], "message": "Signed\n",
        "author": { "name": "Bob", "email": "bob@example.com" },
        "committer": { "name": "Alice", "email": "alice@example.com" },
        "timestamp": "2024-01-31T12:00:00+00:00",
    });
    assert_includes(&log, json!([tip, { "parents": [], "signature": null }]));
    assert_eq!(git.id(&text(&log[0]["short_id"])), id);
    assert_eq!(decoded(&log[0]["signature"]["signature"]).trim_ascii_end(), signature.as_bytes());
    assert_eq!(decoded(&log[0]["signature"]["data"]), format!("{headers}\nSigned\n").as_bytes());
}

#[test]
fn a_tree_is_reached_by_ref_by_path_and_by_id() {
    let Scene { alice, git, .. } = &with_history();
    let (folder, tag) = (git.id("trunk:a"), git.lines("tag --list v*").remove(0));
    let entry = |line: &String| {
        let [mode, kind, id, name] = Vec::from_iter(line.split_whitespace())[..] else {
            panic!("{line} is no tree entry")
        };
        json!({ "mode": u32::from_str_radix(mode, 8).unwrap(), "type": kind, "id": id, "name": name })
    };
    for (path, revspec) in [
        ("", "trunk^{tree}"),
        ("/feature/a", "feature/a^{tree}"),
        (&format!("/{tag}"), &format!("{tag}^{{tree}}")),
        ("/trunk/a/c/", "trunk:a/c"),
        ("/feature%2Fa/src", "feature/a:src"),
        (&format!("/{folder}"), "trunk:a"),
        (&format!("/{folder}/c"), "trunk:a/c"),
    ] {
        let id = git.id(revspec);
        let entries = Value::from_iter(git.lines(&format!("ls-tree {id}")).iter().map(entry));
        for repo in FORMS {
            let tree = alice.fetch(&format!("{repo}/tree{path}"));
            assert_includes(&tree, json!({ "id": id, "entries": entries }));
            assert_eq!(git.id(&text(&tree["short_id"])), id);
        }
    }
}

#[test]
fn a_blob_is_reached_by_path_and_by_id() {
    let scene = Scene::new();
    let Scene { alice, git, .. } = &scene;
    git.write("a/page.html", "<script></script>");
    git.commit("a/logo.png", b"\x89PNG\0");
    scene.push();
    for (path, content, kind) in [
        ("a/page.html", &b"<script></script>"[..], "text/plain; charset=utf-8"),
        ("a/logo.png", b"\x89PNG\0", "application/octet-stream"),
    ] {
        for name in [format!("trunk/{path}"), git.id(&format!("trunk:{path}"))] {
            for repo in FORMS {
                let blob = alice.rest(&format!("GET {repo}/blob/{name}"));
                assert_eq!(blob.with_status(200).body, content);
                assert_eq!(blob.header("content-type"), Some(kind), "{name}");
            }
        }
    }
}

#[test]
fn what_is_absent_or_of_another_kind_is_not_found() {
    let Scene { alice, git, .. } = &Scene::new();
    let (tree, blob) = (git.id("HEAD^{tree}"), git.id("HEAD:README.md"));
    for path in [
        "demo/log/absent",
        &format!("demo/log/{blob}"),
        "demo/tree/absent",
        "demo/tree/trunk/README.md",
        &format!("demo/tree/{blob}"),
        "demo/blob/trunk",
        "demo/blob/trunk/absent",
        &format!("demo/blob/{tree}"),
        &format!("demo/blob/{}", "0".repeat(40)),
        &format!("secret/blob/{blob}"),
        "secret/tree",
    ] {
        alice.check(&[("404", &format!("GET /api/repos/{path}"))]);
    }
    for list in ["log", "refs"] {
        let empty = json!({ "results": [], "next": null, "total": 0 });
        assert_includes(&alice.fetch(&format!("/api/repos/secret/{list}")), empty);
    }
}
