//! Storing, reading, removing, checking and backing up files.

use std::{io::Write, net::TcpStream};

use reqwest::{
    Method,
    blocking::multipart::{Form, Part},
};

use super::*;

/// Sends the first `sent` bytes of an artifact, and then waits.
fn begin_upload(site: &Site, sent: usize) -> TcpStream {
    let part = |name| format!("--b\r\nContent-Disposition: form-data; name={name}\r\n\r\n");
    let start = format!(
        "POST /query HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {}\r\nContent-Length: 99999999\r\n\
         Content-Type: multipart/form-data; boundary=b\r\n\r\n{}{}\r\n{}{}\r\n{}",
        site.alice.token(),
        part("operations"),
        json!({ "query": "{ me { id } }", "variables": { "file": null } }),
        part("map"),
        json!({ "0": ["variables.file"] }),
        part("0; filename=a.txt"),
    );
    let mut stream = TcpStream::connect(site.server.address()).unwrap();
    stream.write_all(start.as_bytes()).unwrap();
    stream.write_all(&vec![0; sent]).unwrap();
    stream
}

/// `part` is the length at which the store begins another part.
fn assert_round_trips(site: &Site, part: usize, count_files: impl Fn() -> usize) {
    let content = noise(part + 3);
    for length in [0, part, part + 3] {
        let content = &content[..length];
        let artifact = site.upload("a.bin", content).value();
        let url = text(&artifact["url"]);
        assert!(site.alice.get(&url).bytes().unwrap() == content, "{length}");
        if length > 0 {
            let end = site.alice.request(Method::GET, &url).header("range", "bytes=-5");
            assert_eq!(RestReply::of(end).with_status(206).body, content[length - 5..]);
        }
        assert_eq!(site.upload("a.bin", b"x").refusal(), "CONFLICT NAME_TAKEN");
        site.alice.mutate(&format!("deleteArtifact(id: {}) {{ id }}", artifact["id"])).value();
    }
    eventually("every file is removed", || count_files() == 0);
}

#[test]
fn files_of_any_length_come_back_and_go() {
    let site = Site::on(Server::stopped());
    assert_round_trips(&site, 512 << 10, || site.server.blob_files().len());
}

#[test]
#[ignore = "needs S3"]
fn files_of_any_length_come_back_and_go_on_s3() {
    let bucket = Bucket::create();
    let site = Site::on(Server::on_s3(&bucket));
    assert_round_trips(&site, 8 << 20, || bucket.count_files());
    assert!(!site.server.data().join("blobs").exists());
}

#[test]
fn neither_a_client_that_leaves_nor_a_crash_leaves_a_file() {
    let mut site = Site::on(Server::stopped());
    for is_crash in [false, true] {
        let upload = begin_upload(&site, 1 << 20);
        eventually("a part is written", || site.server.blob_files().len() == 1);
        if is_crash {
            site.server.kill();
            site.server.restart_with(&[("clock-ahead", "2h")]);
        }
        drop(upload);
        eventually("it is removed", || site.server.blob_files().is_empty());
    }
}

#[test]
#[ignore = "needs S3"]
fn an_upload_that_is_cut_short_is_aborted_on_s3() {
    let bucket = Bucket::create();
    let site = Site::on(Server::on_s3(&bucket));
    let upload = begin_upload(&site, 9 << 20);
    eventually("the upload has begun", || bucket.count_unfinished_uploads() == 1);
    drop(upload);
    eventually("it is aborted", || bucket.count_unfinished_uploads() == 0);
    assert_eq!(bucket.count_files(), 0);
}

#[test]
fn one_upload_goes_to_two_repositories() {
    let Site { server, alice, repo } = Site::on(Server::stopped());
    let other = alice.create("other", "PRIVATE");
    Git::with_readme().push(&alice.remote(&other));
    let add = |id| format!(r#"uploadArtifact(repoId: {id}, revspec: "trunk", file: $f) {{ id }}"#);
    let query = format!("mutation ($f: Upload!) {{ a: {} b: {} }}", add(repo.id), add(other.id));
    let form = Form::new()
        .text("operations", json!({ "query": query, "variables": { "f": null } }).to_string())
        .text("map", r#"{"0": ["variables.f"]}"#)
        .part("0", Part::text("abc").file_name("a.txt"));
    let added = Reply::of(alice.request(Method::POST, "/query").multipart(form)).data();
    alice.mutate(&format!("deleteArtifact(id: {}) {{ id }}", added["a"]["id"])).value();
    eventually("one file is left", || server.blob_files().len() == 1);
    assert_eq!(alice.get(&artifact_url("a.txt", b"abc")).text().unwrap(), "abc");
}

#[test]
fn check_and_backup_name_the_files_that_are_not_whole() {
    let site = Site::on(Server::stopped());
    site.add_files();
    for path in site.server.blob_files() {
        if fs::read(&path).unwrap() == b"notes" {
            fs::write(path, "votes").unwrap();
        } else {
            fs::remove_file(path).unwrap();
        }
    }
    let lost = format!("alice/demo: the LFS object {} is missing", lfs_oid(&noise(600_000)));
    let said = String::from_utf8(site.server.cli("check").output().unwrap().stdout).unwrap();
    assert_contains(&said, &format!("damage: {lost}"));
    assert_contains(&said, r#"damage: alice/demo: the artifact "notes.txt" is damaged"#);
    assert_contains(&site.server.cli("backup backup.tar").fails(), &lost);
    let download = site.alice.lfs_get(&site.repo, &noise(600_000));
    assert_contains(&download.text().unwrap(), "the store for large files lacks this file");
}

fn restore(from: &Server, into: &mut Server) {
    from.cli("backup backup.tar").ok();
    into.cli("restore").arg(from.file("backup.tar")).ok();
    into.serve("");
}

#[test]
fn a_backup_holds_every_file() {
    let (site, mut other) = (Site::on(Server::stopped()), Server::stopped());
    site.add_files();
    restore(&site.server, &mut other);
    site.assert_served_by(&other);
}

#[test]
#[ignore = "needs S3"]
fn a_backup_restores_on_s3_and_from_there_into_the_data_folder() {
    let (site, bucket) = (Site::on(Server::stopped()), Bucket::create());
    let (mut second, mut third) = (Server::on_s3(&bucket), Server::stopped());
    site.add_files();
    restore(&site.server, &mut second);
    site.assert_served_by(&second);
    assert_eq!((bucket.count_files(), second.blob_files().len()), (2, 0));
    restore(&second, &mut third);
    site.assert_served_by(&third);
}
