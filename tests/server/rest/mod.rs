//! The three REST dialects: `/api/v1`, Gogs' side of it at `/gogs/api/v1`, and sourcehut's `/api`.

mod accounts;
mod bad_input;
mod collaborators;
mod conventions;
mod creation;
mod files;
mod forks;
mod gogs;
mod imports;
mod lists;
mod oddities;
mod repositories;
mod routing;
mod sourcehut;
mod sourcehut_git;

use crate::support::*;

/// Alice's public `demo` with a README, her empty private `secret`, and Bob, who has no role.
struct Scene {
    server: Server,
    alice: Caller,
    bob: Caller,
    demo: Repo,
    secret: Repo,
    git: Git,
}

impl Scene {
    fn new() -> Self {
        Self::of(Server::start(), Git::with_readme())
    }

    /// `demo` holds what `git` holds.
    fn of(server: Server, git: Git) -> Self {
        let (alice, bob) = (server.user("alice"), server.user("bob"));
        let (demo, secret) = (alice.create("demo", "PUBLIC"), alice.create("secret", "PRIVATE"));
        git.push(&alice.remote(&demo));
        Self { server, alice, bob, demo, secret, git }
    }

    /// Adds the organization `acme`, which Alice owns. Returns Carol, who is a member.
    fn add_organization(&self) -> Caller {
        let carol = self.server.user("carol");
        self.server.cli("org add acme --owner alice").ok();
        self.server.cli("org member add acme carol").ok();
        carol
    }

    fn push(&self) {
        self.git.push(&self.alice.remote(&self.demo));
    }
}

/// The items of every page, by following `Link` headers.
#[track_caller]
fn all_pages(caller: &Caller, target: &str) -> Value {
    let (mut items, mut next) = (Vec::new(), Some(target.to_owned()));
    while let Some(target) = next {
        let reply = caller.rest(&format!("GET {target}"));
        items.extend(reply.json(200).as_array().unwrap().clone());
        next = reply.link("next").map(str::to_owned);
    }
    items.into()
}

/// The items of every page, by sending `next` back as `start`.
#[track_caller]
fn all_results(caller: &Caller, path: &str) -> Value {
    let (mut items, mut next) = (Vec::new(), Some("-1".to_owned()));
    while let Some(start) = next {
        let page = caller.fetch(&format!("{path}?start={start}"));
        items.extend(page["results"].as_array().unwrap().clone());
        next = (!page["next"].is_null()).then(|| text(&page["next"]));
    }
    items.into()
}

/// The sorted `full_name`s in a list of repositories.
#[track_caller]
fn full_names(list: &Value) -> Vec<String> {
    let mut names = column(list, "full_name");
    names.sort();
    names
}

#[track_caller]
fn decoded(base64: &Value) -> Vec<u8> {
    data_encoding::BASE64.decode(text(base64).as_bytes()).unwrap()
}
