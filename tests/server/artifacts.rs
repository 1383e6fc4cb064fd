//! Artifacts: uploading, listing, downloading, and what is left on disk.

use reqwest::{Method, blocking::multipart::Form};

use crate::support::*;

/// SHA-256 of `abc`, from FIPS 180.
const ABC: &str = "sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

/// A repository whose first commit has the annotated tags `v1` and `stable` and the plain `light`,
/// and whose second has the annotated `v2`.
fn tagged(owner: &Caller, name: &str, visibility: &str) -> Repo {
    let (repo, git) = (owner.create(name, visibility), Git::with_readme());
    for tag in ["-m one v1", "-m one stable", "light"] {
        git.run(&format!("tag {tag}"));
    }
    git.commit("more", "more");
    git.run("tag -m two v2");
    git.push(&owner.remote(&repo));
    repo
}

#[track_caller]
fn await_stored(server: &Server, count: usize) {
    eventually("no other file is stored", || server.blob_files().len() == count);
}

fn download(caller: &Caller, artifact: &Value, headers: &[(&str, &str)]) -> RestReply {
    let request = caller.request(Method::GET, &text(&artifact["url"]));
    RestReply::of(
        headers.iter().fold(request, |request, (name, value)| request.header(*name, *value)),
    )
}

fn delete(caller: &Caller, artifact: &Value) -> Reply {
    caller.mutate(&format!("deleteArtifact(id: {}) {{ filename }}", artifact["id"]))
}

#[test]
fn every_annotated_tag_of_the_commit_lists_them() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = tagged(&alice, "demo", "PUBLIC");
    let first = alice.upload(&repo, "v1", "dist/a.txt", b"abc").value();
    let url = server.url(&format!("/query/artifact/{ABC}/a.txt"));
    let described = json!({ "filename": "a.txt", "checksum": ABC, "size": 3, "url": url });
    assert_includes(&first, described.clone());
    let empty = alice.upload(&repo, "trunk~", "b.txt", b"").value();
    assert_eq!(download(&alice, &empty, &[]).with_status(200).body, b"");

    let both = ["b.txt", "a.txt"];
    let refs = alice.fetch("/api/repos/demo/refs");
    for found in refs["results"].as_array().unwrap() {
        let name = text(&found["name"]);
        let shown = ["refs/tags/v1", "refs/tags/stable"].contains(&&*name);
        let expected = if shown { &both[..] } else { &[] };
        let on_ref = |fields| repo.select(&format!("reference(name: {name:?}) {{ {fields} }}"));
        let list = on_ref("artifacts(count: 1, cursor: $cursor) { cursor results { filename } }");
        assert_eq!(column(&alice.all(&list), "filename"), expected, "{name}");
        assert_eq!(column(&found["artifacts"], "filename"), expected, "{name}");
        let one = alice.query(&on_ref(r#"artifact(filename: "a.txt") { created }"#)).value();
        assert_eq!(one["reference"]["artifact"]["created"] == first["created"], shown, "{name}");
        if shown {
            assert_includes(&found["artifacts"][1], described.clone());
        }
    }
    let version = alice.query("version { features { artifacts codeSearch } }").value();
    assert_eq!(version["features"], json!({ "artifacts": true, "codeSearch": true }));
}

#[test]
fn a_download_survives_a_crash_and_has_ranges_and_a_safe_name() {
    let mut server = Server::start_with(&[("max-graphql-body", "4KiB")]);
    let alice = server.user("alice");
    let (repo, content) = (tagged(&alice, "demo", "PUBLIC"), noise(6 << 20));
    let artifact = alice.upload(&repo, "v1", "ü; 5% #?.html", &content).value();
    server.kill();
    server.restart_with(&[("clock-ahead", "2h")]);

    let whole = download(&alice, &artifact, &[]);
    assert!(whole.with_status(200).body == content);
    let name =
        r#"attachment; filename="__ 5_ __.html"; filename*=UTF-8''%C3%BC%3B%205%25%20%23%3F.html"#;
    assert_eq!(whole.header("content-disposition"), Some(name));
    assert_eq!(whole.header("content-type"), Some("application/octet-stream"));
    assert_eq!(whole.header("x-content-type-options"), Some("nosniff"));
    assert_contains(whole.header("content-security-policy").unwrap(), "sandbox");

    let (etag, range) = (whole.header("etag").unwrap(), ("range", "bytes=10-19"));
    let part = download(&alice, &artifact, &[range, ("if-range", etag)]);
    assert_eq!(part.with_status(206).body, content[10..20]);
    assert_eq!(part.header("content-range"), Some("bytes 10-19/6291456"));
    download(&alice, &artifact, &[range, ("if-range", "\"other\"")]).with_status(200);
    download(&alice, &artifact, &[("range", "bytes=0-1,5-6")]).with_status(200);
    download(&alice, &artifact, &[("range", "bytes=7000000-")]).with_status(416);
    download(&alice, &artifact, &[("if-none-match", etag)]).with_status(304);
}

#[test]
fn the_same_file_in_two_repositories_follows_each_ones_access() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (private, public) = (tagged(&alice, "secret", "PRIVATE"), tagged(&alice, "open", "PUBLIC"));
    let hidden = alice.upload(&private, "v1", "a.txt", b"abc").value();
    let shown = alice.upload(&public, "v1", "a.txt", b"abc").value();
    assert_eq!(download(&bob, &shown, &[]).with_status(200).body, b"abc");
    assert_eq!(delete(&bob, &shown).refusal(), "FORBIDDEN");
    assert_eq!(delete(&bob, &hidden), delete(&bob, &json!({ "id": 4242 })));

    assert_eq!(delete(&alice, &shown).value()["filename"], "a.txt");
    await_stored(&server, 1);
    download(&bob, &shown, &[]).with_status(404);
    assert_eq!(download(&alice, &hidden, &[]).with_status(200).body, b"abc");

    alice.update(&private, "archived: true").value();
    assert_eq!(delete(&alice, &hidden).refusal(), "FORBIDDEN");
}

#[test]
fn they_go_with_their_repository() {
    let mut server = Server::start();
    let alice = server.user("alice");
    let repo = tagged(&alice, "demo", "PUBLIC");
    let artifact = alice.upload(&repo, "v1", "a.txt", b"abc").value();
    alice.change(&repo, "deleteRepository(id: $id) { id }").value();
    download(&alice, &artifact, &[]).with_status(404);
    assert_eq!(server.blob_files().len(), 1);
    server.restart_with(&[("clock-ahead", "8d")]);
    await_stored(&server, 0);
}

#[test]
fn a_refused_upload_leaves_nothing() {
    let server = Server::start_with(&[("max-artifact", "1KiB")]);
    let alice = server.user("alice");
    let repo = tagged(&alice, "demo", "PUBLIC");
    alice.upload(&repo, "v1", "a.txt", &noise(1024)).value();

    let large = alice.upload(&repo, "v1", "b.txt", &noise(1025));
    assert_eq!(large.status, 413);
    assert_contains(&large.message(), "max-artifact");
    assert_eq!(alice.upload(&repo, "v2", "a.txt", b"x").refusal(), "CONFLICT NAME_TAKEN");
    assert_eq!(alice.upload(&repo, "v3", "b.txt", b"x").refusal(), "INVALID revspec");
    for name in ["", "..", "a\tb", &"n".repeat(256)] {
        assert_eq!(alice.upload(&repo, "v1", name, b"x").refusal(), "INVALID file", "{name:?}");
    }
    // Not 413, since none of it is read.
    assert_eq!(server.anonymous().upload(&repo, "v1", "b.txt", &noise(1025)).status, 401);
    let without_file = r#"uploadArtifact(repoId: $id, revspec: "v1", file: "0") { id }"#;
    assert_eq!(alice.change(&repo, without_file).refusal(), "INVALID file");

    await_stored(&server, 1);
}

#[test]
fn a_bad_multipart_request_is_told_what_is_wrong() {
    let server = Server::start_with(&[("max-graphql-body", "4KiB")]);
    let alice = server.user("alice");
    let operations = ("operations", r#"{"query": "{ me { id } }", "variables": {"file": null}}"#);
    let long = " ".repeat(5000);
    let cases: [(&[(&str, &str)], &str); 6] = [
        (&[("map", "{}"), operations], "expected `operations`"),
        (&[operations, ("map", "[")], "the JSON in `map`"),
        (&[operations, ("map", r#"{"0": ["query"]}"#)], "not a variable"),
        (&[operations, ("map", r#"{"0": ["variables.file"]}"#)], "which is missing"),
        (&[operations, ("map", "{}"), ("0", "x")], "is not in `map`"),
        (&[("operations", &long)], "max-graphql-body"),
    ];
    for (parts, problem) in cases {
        let add = |form: Form, (name, value): &(&str, &str)| {
            form.text(name.to_string(), value.to_string())
        };
        let form = parts.iter().fold(Form::new(), add);
        let reply = Reply::of(alice.request(Method::POST, "/query").multipart(form));
        assert_contains(&reply.message(), problem);
    }

    let part = |name| format!("--b\r\nContent-Disposition: form-data; name={name}\r\n\r\n");
    let cut_short = format!(
        "{}{}\r\n{}{{\"0\": [\"variables.file\"]}}\r\n{}half of it",
        part("operations"),
        operations.1,
        part("map"),
        part("0; filename=a.txt"),
    );
    let request = alice.request(Method::POST, "/query").body(cut_short);
    let reply = Reply::of(request.header("content-type", "multipart/form-data; boundary=b"));
    assert_contains(&reply.message(), "incomplete");
    await_stored(&server, 0);
}
