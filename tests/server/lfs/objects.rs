//! Batches and transfers, as plain requests.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpStream,
    path::Path,
    time::Duration,
};

use reqwest::Method;

use super::*;

fn count_files(folder: &Path) -> usize {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    entries.map(|path| if path.is_dir() { count_files(&path) } else { 1 }).sum()
}

fn stored_files(server: &Server) -> usize {
    count_files(&server.data().join("blobs"))
}

fn path_of(content: &[u8]) -> String {
    format!("/alice/demo.git/info/lfs/objects/{}", lfs_oid(content))
}

/// Sends the headers of an upload of `content`, and its first `sent` bytes.
fn begin_upload(server: &Server, caller: &Caller, content: &[u8], sent: usize) -> TcpStream {
    let (path, size, token) = (path_of(content), content.len(), caller.token());
    let head = format!(
        "PUT {path}/{size} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {token}\r\n\
         Content-Length: {size}\r\n\r\n"
    );
    let mut socket = TcpStream::connect(server.address()).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(50))).unwrap();
    socket.write_all(&[head.as_bytes(), &content[..sent]].concat()).unwrap();
    socket
}

fn status_line(socket: TcpStream) -> String {
    BufReader::new(socket).lines().next().unwrap().unwrap()
}

fn wait_for_transfers(server: &Server, held: u64) {
    let metric = r#"spinney_lane_held{lane="lfs_transfers"}"#;
    eventually(&format!("{held} transfers run"), || server.metric(metric) == held);
}

#[test]
fn a_wrong_or_unfinished_upload_leaves_nothing() {
    let ((server, alice, repo), content) = (demo(&[], "PUBLIC"), noise(2 << 20));
    let put = |size: &str, sent: &'static str| {
        let target = format!("{}/{size}", path_of(b"right"));
        alice.request(Method::PUT, &target).body(sent).send().unwrap()
    };
    assert_refused(put("5", "wrong"), 422, &lfs_oid(b"wrong"));
    assert_refused(put("4", "right"), 422, "more bytes came than the 4 announced");
    assert_refused(put("6", "right"), 422, "fewer bytes came than the 6 announced");
    assert_refused(put("-5", "right"), 422, "a number of bytes");
    assert_refused(put(&u64::MAX.to_string(), "right"), 413, "max-lfs-object");
    let cut_short = begin_upload(&server, &alice, &content, content.len() - 1);
    eventually("the upload is on disk", || stored_files(&server) == 1);
    drop(cut_short);
    eventually("nothing is left", || stored_files(&server) == 0);
    for content in [&b"right"[..], &content] {
        assert_eq!(verdict(alice.lfs_batch(&repo, "download", content))["error"]["code"], 404);
    }

    // The answer comes though the body never does.
    assert_contains(&status_line(begin_upload(&server, &server.user("bob"), b"right", 0)), "403");
    let verify = |size| {
        alice.lfs_post(&repo, "objects/verify", &json!({ "oid": lfs_oid(b"right"), "size": size }))
    };
    assert_refused(verify(5), 404, "LFS object not found");
    body(put("5", "right"), 200);
    body(put("5", "right"), 200);
    assert_eq!(stored_files(&server), 1);
    body(verify(5), 200);
    assert_refused(verify(6), 422, "has 5 bytes, not 6");
    body(alice.lfs_put(&repo, b""), 200);
    assert_eq!(alice.lfs_get(&repo, b"").text().unwrap(), "");
}

#[test]
fn knowing_an_oid_neither_gives_the_object_nor_tells_that_it_exists() {
    let (server, alice, repo) = demo(&[], "PRIVATE");
    let (bob, secret) = (server.user("bob"), b"secret");
    let own = bob.create("own", "PUBLIC");
    let answers = || {
        let named = json!({ "oid": lfs_oid(secret), "size": secret.len() });
        let wrong_size = json!([{ "oid": lfs_oid(secret), "size": 1 }]);
        [
            bob.lfs_batch(&own, "download", secret),
            bob.lfs_batch(&own, "upload", secret),
            bob.lfs_post(
                &own,
                "objects/batch",
                &json!({ "operation": "upload", "objects": wrong_size }),
            ),
            bob.lfs_post(&own, "objects/verify", &named),
            bob.lfs_get(&own, secret),
            bob.lfs_get(&repo, secret),
        ]
        .map(|response| (response.status(), response.text().unwrap()))
    };
    let before = answers();
    body(alice.lfs_put(&repo, secret), 200);
    assert_eq!(answers(), before);
}

#[test]
fn a_batch_judges_each_object_and_its_links_work_under_a_sub_path() {
    let (_server, alice, repo) = demo(&[("public-url", "http://127.0.0.1:9/code")], "PRIVATE");
    body(alice.lfs_put(&repo, b"0123456789"), 200);
    let (held, new) = (lfs_oid(b"0123456789"), lfs_oid(b"new"));
    let objects = [(&*held, 10), (&new, 3), (&held, 11), (&new, -1), ("../x", 1)];
    let objects = objects.map(|(oid, size)| json!({ "oid": oid, "size": size }));
    let batch = |operation: &str| {
        let request = json!({ "operation": operation, "objects": objects, "ref": null });
        body(alice.lfs_post(&repo, "objects/batch", &request), 200)["objects"].take()
    };
    let codes =
        |objects: &Value| Value::from_iter((0..5).map(|at| objects[at]["error"]["code"].clone()));
    let (down, up) = (batch("download"), batch("upload"));
    assert_eq!(codes(&down), json!([null, 404, 422, 422, 422]));
    assert_eq!(codes(&up), json!([null, null, 422, 422, 422]));
    assert_eq!(up[0].get("actions"), None);
    let base = "http://127.0.0.1:9/code/alice/demo.git/info/lfs/objects";
    assert_eq!(up[1]["actions"]["upload"]["href"], format!("{base}/{new}/3"));
    assert_eq!(down[0]["actions"]["download"]["href"], format!("{base}/{held}"));

    let part = alice.request(Method::GET, &format!("/~Alice/demo/info/lfs/objects/{held}"));
    let part = part.header("Range", "bytes=7-").send().unwrap();
    assert_eq!(part.status(), 206);
    assert_eq!(part.headers()["content-range"], "bytes 7-9/10");
    assert_eq!(part.text().unwrap(), "789");

    for (request, message) in [
        (json!({ "operation": "delete", "objects": [] }), "expected `download` or `upload`"),
        (json!({ "operation": "upload", "objects": [], "transfers": ["tus"] }), "basic"),
        (json!({ "operation": "upload", "objects": [], "hash_algo": "md5" }), "sha256"),
    ] {
        assert_refused(alice.lfs_post(&repo, "objects/batch", &request), 422, message);
    }
}

#[test]
fn archived_repositories_and_mirrors_serve_objects_and_take_none() {
    let (server, alice, repo) = demo(&[], "PUBLIC");
    body(alice.lfs_put(&repo, b"old"), 200);
    for (state, message) in [("archived", "is archived"), ("mirror", "is a mirror")] {
        server.sql(&format!("UPDATE repositories SET {state} = true"));
        assert_refused(alice.lfs_batch(&repo, "upload", b"new"), 403, message);
        assert_refused(alice.lfs_put(&repo, b"new"), 403, message);
        assert_refused(alice.lfs_post(&repo, "locks", &json!({ "path": "a" })), 403, message);
        assert_eq!(alice.lfs_get(&repo, b"old").text().unwrap(), "old");
        server.sql(&format!("UPDATE repositories SET {state} = false"));
    }
}

#[test]
fn stalled_transfers_give_way_and_a_slow_one_outlasts_the_request_time() {
    let limits = [("max-lfs-transfers", "4"), ("max-request-time", "2s")];
    let (server, alice, repo) = demo(&limits, "PUBLIC");
    let (bob, carol) = (server.user("bob"), server.user("carol"));
    alice.grant(&repo, "bob", "WRITE").value();
    body(alice.lfs_put(&repo, b"small"), 200);
    let _stalled = [(); 3].map(|()| begin_upload(&server, &alice, b"never", 1));
    wait_for_transfers(&server, 3);
    let mut slow = begin_upload(&server, &bob, b"slow", 2);
    wait_for_transfers(&server, 4);
    assert_eq!(carol.lfs_get(&repo, b"small").text().unwrap(), "small");
    std::thread::sleep(Duration::from_millis(2100));
    slow.write_all(b"ow").unwrap();
    assert_contains(&status_line(slow), "200");
}

#[test]
fn an_upload_is_refused_if_its_role_ends_meanwhile() {
    let (server, alice, repo) = demo(&[], "PUBLIC");
    let bob = server.user("bob");
    alice.grant(&repo, "bob", "WRITE").value();
    let mut upload = begin_upload(&server, &bob, b"late", 2);
    wait_for_transfers(&server, 1);
    alice.grant(&repo, "bob", "READ").value();
    upload.write_all(b"te").unwrap();
    assert_contains(&status_line(upload), "403");
    assert_eq!(stored_files(&server), 0);
}

#[test]
fn objects_count_against_the_quota() {
    let (server, alice, repo) = demo(&[("quota", "1MiB")], "PUBLIC");
    let (first, second) = (noise(600 << 10), noise(601 << 10));
    body(alice.lfs_put(&repo, &first), 200);
    let refusal = alice.lfs_batch(&repo, "upload", &second);
    assert!(!refusal.status().is_success());
    assert_contains(&refusal.text().unwrap(), "of a quota of 1048576, and this adds 615424");
    assert!(!status_line(begin_upload(&server, &alice, &second, 0)).contains("200"));
    assert_eq!(verdict(alice.lfs_batch(&repo, "upload", &first)).get("actions"), None);
}
