//! The harness: a real server, people who call it, and real git.
//!
//! ```ignore
//! let server = Server::start();
//! let alice = server.user("alice");
//! let repo = alice.create("demo", "PUBLIC");
//! let git = Git::init();
//! let tip = git.commit("README.md", "hello");
//! git.push(&alice.remote(&repo));
//! assert_eq!(alice.read(&repo, "HEAD { target }").value()["HEAD"]["target"], tip);
//! ```
//!
//! Every test has a server and a data directory of its own. With `SPINNEY_TEST_POSTGRES` set to the
//! URL of a PostgreSQL server, it also has a database of its own there, made with `psql`.

mod browser;
mod caller;
mod diverged;
mod edits;
mod git;
mod history;
mod lfs;
mod merges;
mod oddities;
mod postgres;
mod process;
mod receiver;
mod recipe;
mod reply;
mod rest;
mod s3;
mod server;
mod socket;
mod upload;
mod upstream;
mod wrapped_git;

use std::{
    thread,
    time::{Duration, Instant},
};

pub use serde_json::{Value, json};

pub use self::{
    browser::{Browser, Page},
    caller::{Caller, Repo},
    git::Git,
    lfs::{lfs_oid, lfs_pointer},
    process::{Run, isolated},
    receiver::{Post, Receiver},
    recipe::{code_blocks, recipe},
    reply::{Reply, column, text},
    rest::{RestReply, assert_includes},
    s3::Bucket,
    server::{ALL_SCOPES, Server, spinney},
    socket::Socket,
    upstream::Upstream,
};

/// Long enough for a loaded machine. Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Polls until `holds`, and fails the test if that never happens.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Asserts that `text` contains `part`, and shows both if it does not.
#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

/// Bytes that do not compress, the same on every run.
pub fn noise(length: usize) -> Vec<u8> {
    use rand::{RngExt, SeedableRng, rngs::StdRng};
    let mut bytes = vec![0; length];
    StdRng::seed_from_u64(0).fill(&mut bytes[..]);
    bytes
}
