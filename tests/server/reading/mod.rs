//! Ordinary repositories are read as git reads them.

mod authors;
mod encodings;
mod links;
mod revisions;

use crate::support::*;

const API: &str = "/api/v1/repos/alice/demo";

/// Serves all of `git` as `alice/demo`.
fn host(git: &Git) -> (Server, Caller, Repo) {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    (server, alice, repo)
}

/// Adds a commit to `trunk` with these `author` lines, and `rest` after its `committer` line.
fn append(git: &Git, authors: &[&[u8]], rest: &[u8]) -> String {
    let mut data =
        format!("tree {}\nparent {}\n", git.id("HEAD^{tree}"), git.id("HEAD")).into_bytes();
    for author in authors {
        data.extend([b"author ", *author, b" 1700000000 +0000\n"].concat());
    }
    data.extend([b"committer Alice <alice@example.com> 1700000000 +0000\n", rest].concat());
    let id = git.store("commit", &data);
    git.run(&format!("update-ref refs/heads/trunk {id}"));
    id
}

#[track_caller]
fn download(caller: &Caller, url: &str) -> String {
    caller.rest(&format!("GET {url}")).with_status(200).text().trim_end().to_owned()
}
