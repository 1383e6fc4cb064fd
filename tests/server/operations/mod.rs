//! Running a server: crashes, outages, several nodes, backups, upgrades, and watching it.

mod backups;
mod checks;
mod crashes;
mod large_files;
mod nodes;
mod outages;
mod released;
mod services;
mod watching;
mod writers;

use std::fs;

use self::writers::Writers;
use crate::support::*;

/// A server on which alice has pushed `demo`.
fn site(settings: &[(&str, &str)]) -> (Server, Caller, Repo, Git) {
    let server = Server::start_with(settings);
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PRIVATE"), Git::with_readme());
    git.push(&alice.remote(&repo));
    (server, alice, repo, git)
}

/// It must find neither damage nor anything to note.
#[track_caller]
fn assert_clean(server: &Server) {
    let said = server.cli("check").ok();
    assert!(said.starts_with("No damage"), "{said}");
}

/// Removes the object of `README.md`, and returns its id.
fn damage(server: &Server, repo: &Repo, git: &Git) -> String {
    let blob = git.id("HEAD:README.md");
    let objects = server.directory(repo).join("objects");
    fs::remove_file(objects.join(&blob[..2]).join(&blob[2..])).unwrap();
    blob
}
