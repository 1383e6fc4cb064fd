//! git.sr.ht's REST API, at `/api`.

mod git_data;
mod paging;
mod payloads;
mod repositories;
mod users;
mod webhooks;

use axum::http::Method;

pub use self::payloads::payload;
use super::{Dialect, Table};
use crate::model::Scope::{self, ObjectsRead, RepositoriesRead, RepositoriesWrite};

pub fn table() -> Table {
    let mut t = Table::new(Dialect::Sourcehut);
    t.add(Method::GET, "/version", None, users::version, "The server's version");
    t.add(Method::GET, "/user", None, users::get, "The caller");
    t.add(Method::GET, "/user/{owner}", None, users::get, "A user");
    t.add(Method::POST, "/repos", RepositoriesWrite, repositories::create, "Create a repository");
    add_webhooks(&mut t, "/user", RepositoriesRead);
    // Without `~owner`, the caller is implied.
    for repos in ["/repos", "/{owner}/repos"] {
        t.add(Method::GET, repos, RepositoriesRead, repositories::list, "List repositories");
        let at = |rest: &str| format!("{repos}/{{repo}}{rest}");
        t.add(Method::GET, &at(""), RepositoriesRead, repositories::get, "A repository");
        t.add(Method::PUT, &at(""), RepositoriesWrite, repositories::update, "Change it");
        t.add(Method::DELETE, &at(""), RepositoriesWrite, repositories::delete, "Delete it");
        t.add(Method::GET, &at("/refs"), ObjectsRead, git_data::refs, "All refs");
        t.add(Method::GET, &at("/log"), ObjectsRead, git_data::log, "The default branch's log");
        t.add(Method::GET, &at("/log/{*ref}"), ObjectsRead, git_data::log, "A revision's log");
        t.add(Method::GET, &at("/tree"), ObjectsRead, git_data::tree, "The default branch's tree");
        t.add(
            Method::GET,
            &at("/tree/{*ref}"),
            ObjectsRead,
            git_data::tree,
            "A tree: REF[/PATH] or ID",
        );
        t.add(
            Method::GET,
            &at("/blob/{*ref}"),
            ObjectsRead,
            git_data::blob,
            "A file: REF/PATH or ID",
        );
        add_webhooks(&mut t, &at(""), ObjectsRead);
    }
    t
}

/// Any reader may subscribe, so all of these take `scope` at RO.
fn add_webhooks(t: &mut Table, under: &str, scope: Scope) {
    let at = |rest: &str| format!("{under}/webhooks{rest}");
    t.add(Method::GET, &at(""), scope, webhooks::list, "This token's webhooks");
    t.add(Method::POST, &at(""), scope, webhooks::create, "Subscribe a webhook");
    t.add(Method::GET, &at("/{id}"), scope, webhooks::get, "A webhook");
    t.add(Method::DELETE, &at("/{id}"), scope, webhooks::delete, "Delete it");
    let at = |rest: &str| at(&format!("/{{id}}/deliveries{rest}"));
    t.add(Method::GET, &at(""), scope, webhooks::deliveries, "Its deliveries");
    t.add(Method::GET, &at("/{uuid}"), scope, webhooks::delivery, "One delivery");
    t.add(Method::POST, &at("/{uuid}/redeliver"), scope, webhooks::redeliver, "Send it again");
}
