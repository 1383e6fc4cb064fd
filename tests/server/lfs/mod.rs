//! Git LFS, with the real git-lfs and with plain requests.

mod clients;
mod copies;
mod locks;
mod objects;
mod ssh;
mod trees;

use reqwest::blocking::Response;

use crate::support::*;

/// `alice/demo`, with no commits.
fn demo(settings: &[(&str, &str)], visibility: &str) -> (Server, Caller, Repo) {
    let server = Server::start_with(settings);
    let alice = server.user("alice");
    let repo = alice.create("demo", visibility);
    (server, alice, repo)
}

#[track_caller]
fn body(response: Response, status: u16) -> Value {
    let (found, text) = (response.status(), response.text().unwrap());
    assert_eq!(found, status, "{text}");
    serde_json::from_str(&text).unwrap()
}

#[track_caller]
fn assert_refused(response: Response, status: u16, message: &str) {
    assert_contains(&text(&body(response, status)["message"]), message);
}

/// What a batch says of its one object.
#[track_caller]
fn verdict(response: Response) -> Value {
    body(response, 200)["objects"][0].take()
}
