//! Requests that would take all of a server's memory, time or connections.

mod git_data;
mod large_commits;
mod large_files;
mod large_records;
mod rendering;
mod searching;

use std::{
    io::{ErrorKind, Read, Write},
    net::TcpStream,
    time::Duration,
};

use crate::support::*;

/// Commits `levels` nested folders of `width` entries that share one subtree, with `leaf` inside.
fn commit_expanding(git: &Git, leaf: &str, width: usize, levels: usize) {
    let (mut entry, mut tree) = (leaf.to_owned(), String::new());
    for _ in 0..levels {
        let listing = String::from_iter((0..width).map(|n| format!("{entry}\t{n:0>200}\n")));
        tree = git.command("mktree").input(listing).ok();
        entry = format!("040000 tree {tree}");
    }
    git.run(&format!("update-ref HEAD {}", git.run(&format!("commit-tree -m Expand {tree}"))));
}

#[test]
fn a_tree_that_expands_enormously_is_refused() {
    let server = Server::start();
    server.cap_memory();
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let file = format!("100644 blob {}", git.id("HEAD:README.md"));
    let empty = format!("040000 tree {}", git.command("mktree").input("").ok());
    for (name, leaf) in [("files", file), ("folders", empty)] {
        let repo = alice.create(name, "PUBLIC");
        commit_expanding(&git, &leaf, 10, 12);
        git.push(&alice.remote(&repo));
        for field in [
            "tree { entries(recursive: true) { results { path } } }",
            "tree { entries(recursive: true) { totalCount } }",
            r#"codeSearch(query: "demo file:nowhere") { totalFiles }"#,
            "HEAD { commit { diff } }",
            "HEAD { commit { changes { totalCount } } }",
        ] {
            assert_contains(&alice.read(&repo, field).message(), "max-tree-listing");
        }
        let archive = alice.get(&format!("/alice/{name}/archive/trunk.zip"));
        assert_eq!(archive.status(), 422);
        let root = alice.read(&repo, "tree { entries { totalCount } }").value();
        assert_eq!(root["tree"]["entries"]["totalCount"], 10);
    }
}

#[test]
fn wide_aliases_and_nested_parents_are_refused() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    // Every commit has eight parents, so that the estimate of two each falls far short.
    let git = Git::with_readme();
    let (tree, mut parents) = (git.id("HEAD^{tree}"), String::new());
    for _ in 0..12 {
        let commit = |n| git.run(&format!("commit-tree {tree} -m {n} {parents}"));
        parents = String::from_iter((0..8).map(|n| format!("-p {} ", commit(n))));
    }
    git.run(&format!(
        "update-ref HEAD {}",
        git.run(&format!("commit-tree {tree} -m Top {parents}"))
    ));
    git.push(&alice.remote(&repo));
    server.cap_memory();

    let nested = |levels| {
        format!("HEAD {{ commit {{ {} id {} }} }}", "parents { ".repeat(levels), "}".repeat(levels))
    };
    let wide =
        |count, field: &str| String::from_iter((0..count).map(|n| format!("a{n}: {field} ")));
    for fields in [
        nested(12),
        nested(28),
        wide(12_000, "id"),
        wide(300, "log(count: 1000) { results { id } }"),
    ] {
        assert_contains(&alice.read(&repo, &fields).message(), "max-query-cost");
    }
    alice.read(&repo, &nested(2)).value();
}

fn connect(server: &Server, sent: &str) -> TcpStream {
    let mut connection = TcpStream::connect(server.address()).unwrap();
    connection.set_read_timeout(Some(Duration::from_secs(50))).unwrap();
    connection.write_all(sent.as_bytes()).unwrap();
    connection
}

/// All that the server says before it hangs up.
#[track_caller]
fn last_words(mut connection: TcpStream) -> String {
    let mut said = Vec::new();
    if let Err(error) = connection.read_to_end(&mut said) {
        assert_eq!(error.kind(), ErrorKind::ConnectionReset);
    }
    String::from_utf8_lossy(&said).into_owned()
}

#[test]
fn a_client_that_keeps_the_server_waiting_is_cut_off() {
    let server = Server::start_with(&[("max-idle-time", "1s")]);
    let post = "POST /query HTTP/1.1\r\nHost: a\r\nContent-Length: 100000\r\n\r\n{";
    let starts =
        ["", "GET /healthz HTTP/1.1\r\nHo", "GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n", post];
    let [silent, unfinished, idle, stalled] = starts.map(|sent| connect(&server, sent));
    let mut trickling = connect(&server, post);
    eventually("a trickle is cut off", || trickling.write_all(b" ").is_err());
    assert_eq!(last_words(silent) + &last_words(unfinished), "");
    assert_contains(&last_words(idle), "200 OK");
    let refusal = last_words(stalled);
    assert_contains(&refusal, "408 Request Timeout");
    assert_contains(&refusal, "max-idle-time");
}

#[test]
fn a_stalled_transfer_gives_its_git_process_back() {
    for limit in ["max-idle-time", "max-git-time"] {
        let mut server = Server::start();
        let (alice, git) = (server.user("alice"), Git::init());
        git.commit("large", vec![0; 64 << 20]);
        git.push(&alice.remote(&alice.create("demo", "PUBLIC")));
        server.restart_with(&[(limit, "3s")]);
        let mut unread =
            connect(&server, "GET /alice/demo/raw/trunk/large HTTP/1.1\r\nHost: a\r\n\r\n");
        unread.read_exact(&mut [0]).unwrap();
        // Long enough for git to be started, and shorter than it says.
        let start = "POST /alice/demo/git-upload-pack HTTP/1.1\r\nHost: a\r\nContent-Length: 999999\r\n\
            Content-Type: application/x-git-upload-pack-request\r\n\r\n";
        let wants = format!("0032want {}\n", git.id("HEAD")).repeat(2000);
        let mut unsent = connect(&server, &format!("{start}{wants}"));
        unsent.read_exact(&mut [0]).unwrap();
        eventually("both are ended", || server.metric("spinney_git_processes") == 0);
    }
}

#[test]
fn connections_past_the_limit_are_turned_away() {
    let server = Server::start_with(&[("max-connections", "2")]);
    let held = [connect(&server, ""), connect(&server, "")];
    assert_contains(&last_words(connect(&server, "")), "max-connections");
    drop(held);
    let probe = "GET /healthz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";
    eventually("there is room again", || last_words(connect(&server, probe)).contains("200 OK"));
}

#[test]
fn a_commit_that_inflates_enormously_is_not_loaded() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let repo = alice.create("demo", "PUBLIC");
    git.command("commit --quiet --allow-empty --file -").input("a".repeat(65 << 20)).ok();
    git.push(&alice.remote(&repo));
    assert_contains(&alice.read(&repo, "HEAD { commit { id } }").message(), "only git can read it");
}

#[test]
fn a_list_is_counted_only_ten_thousand_ahead() {
    let server = Server::start();
    let alice = server.user("alice");
    alice.create("demo", "PUBLIC");
    server.sql(
        "CREATE TEMP TABLE copies AS
           WITH RECURSIVE numbers(n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM numbers WHERE n < 10050)
           SELECT repositories.*, n FROM numbers, repositories;
         UPDATE copies SET id = n, rid = substr(rid, 1, 19) || (100000 + n) || '0', name_key = 'r' || n;
         ALTER TABLE copies DROP COLUMN n;
         INSERT INTO repositories SELECT * FROM copies;",
    );
    let link = |page| {
        let reply = alice.rest(&format!("GET /api/v1/user/repos?per_page=100&page={page}"));
        reply.header("link").unwrap().to_owned()
    };
    assert!(link(1).ends_with(r#"page=2>; rel="next""#), "{}", link(1));
    assert_contains(&link(2), r#"page=101>; rel="last""#);
}
