//! Archives are what `git archive` makes.

use reqwest::Method;

use crate::support::*;

#[test]
fn every_route_gives_gits_own_archive() {
    let server = Server::start();
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PRIVATE"), Git::with_readme());
    git.run("branch feature/x");
    git.run("tag -m one v1.0");
    let tip = git.commit("src/main.rs", "fn main() {}\n");
    git.push(&alice.remote(&repo));

    for base in ["/alice/demo", "/api/v1/repos/alice/demo", "/gogs/api/v1/repos/alice/demo"] {
        for sent in ["trunk", "feature/x", "feature%2Fx", "v1.0", &tip[..7]] {
            let revision = sent.replace("%2F", "/");
            let folder = format!("demo-{}", revision.replace('/', "-"));
            for format in ["tar.gz", "zip"] {
                let reply = alice.rest(&format!("GET {base}/archive/{sent}.{format}"));
                let words = format!("archive --format={format} --prefix={folder}/ {revision}");
                assert!(reply.with_status(200).body == git.command(&words).bytes(), "{words}");
                let filename = format!("attachment; filename=\"{folder}.{format}\"");
                assert_contains(reply.header("content-disposition").unwrap(), &filename);
            }
        }
        for name in ["trunk", "trunk.rar", "gone.zip", "trunk/src.zip", ".zip", "--list.zip"] {
            alice.rest(&format!("GET {base}/archive/{name}")).with_status(404);
        }
        let path = format!("{base}/archive/trunk.zip");
        let etag = alice.get(&path).headers()["etag"].clone();
        let again = alice.request(Method::GET, &path).header("if-none-match", etag);
        RestReply::of(again).with_status(304);
    }
}

#[test]
fn the_folder_has_the_whole_name_that_a_file_system_takes() {
    let server = Server::start();
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PUBLIC"), Git::with_readme());
    let (long, too_long) = ("long".repeat(30), format!("{0}/{0}", "é".repeat(100)));
    for branch in [&long, &too_long] {
        git.run(&format!("branch {branch}"));
    }
    git.push(&alice.remote(&repo));
    let cut = format!("{}-{}", "é".repeat(100), "é".repeat(24));
    for (branch, label) in [(&long, &long), (&too_long, &cut)] {
        let reply = alice.rest(&format!("GET /alice/demo/archive/{branch}.zip"));
        let words = format!("archive --format=zip --prefix=demo-{label}/ HEAD");
        assert!(reply.with_status(200).body == git.command(&words).bytes(), "{words}");
    }
}

#[test]
fn a_client_that_leaves_frees_its_slot() {
    let server = Server::start_with(&[("max-git-processes", "1")]);
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PUBLIC"), Git::with_readme());
    git.run("tag small");
    // One blob under many names: quick to push, and far more than a socket holds.
    let content = noise(1 << 20);
    (0..32).for_each(|copy| git.write(&format!("copy-{copy}"), &content));
    git.commit_all("Add copies");
    git.push(&alice.remote(&repo));

    assert_eq!(alice.get("/alice/demo/archive/trunk.zip").status(), 200);
    alice.rest("GET /alice/demo/archive/small.zip").with_status(200);
}
