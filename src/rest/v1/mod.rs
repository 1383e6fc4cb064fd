//! shithub's and Gogs' APIs. One set of handlers serves both, and asks the dialect where they clash.

mod accounts;
mod collaborators;
mod commit;
mod contents;
mod creation;
mod followers;
mod forks;
mod lists;
mod log;
mod meta;
mod paging;
mod refs;
mod repositories;
mod repository_reply;

use axum::http::Method;
use chrono::{DateTime, SecondsFormat, TimeZone, Utc};

use super::{Dialect, Table};
use crate::model::Scope::{
    AclsRead, AclsWrite, ObjectsRead, ObjectsWrite, ProfileRead, ProfileWrite, RepositoriesRead,
    RepositoriesWrite,
};

const GET: Method = Method::GET;
const POST: Method = Method::POST;
const PUT: Method = Method::PUT;
const PATCH: Method = Method::PATCH;
const DELETE: Method = Method::DELETE;

pub fn table(dialect: Dialect) -> Table {
    let mut table = Table::new(dialect);
    add_site(&mut table);
    add_repositories(&mut table);
    add_git_data(&mut table);
    add_collaborators(&mut table);
    add_followers(&mut table);
    table
}

/// A path below one repository.
fn at(rest: &str) -> String {
    format!("/repos/{{owner}}/{{repo}}{rest}")
}

#[rustfmt::skip]
fn add_site(t: &mut Table) {
    t.add(GET, "/meta", None, meta::get, "The server's version and capabilities");
    t.add(GET, "/templates", None, meta::templates, "All templates for a first commit");
    t.add(GET, "/licenses", None, meta::licenses, "The licence templates");
    t.add(GET, "/licenses/{key}", None, meta::license, "One licence template");
    t.add(GET, "/gitignore/templates", None, meta::gitignores, "The gitignore templates");
    t.add(GET, "/user", None, accounts::me, "The caller");
    t.add(GET, "/user/orgs", ProfileRead, accounts::organizations, "The caller's organizations");
    t.add(GET, "/users/{owner}", ProfileRead, accounts::user, "A user");
    t.add(GET, "/users/{owner}/orgs", ProfileRead, accounts::organizations, "A user's organizations");
    t.add(GET, "/orgs/{org}", ProfileRead, accounts::organization, "An organization");
    t.add(GET, "/orgs/{org}/members", ProfileRead, accounts::members, "An organization's members");
}

#[rustfmt::skip]
fn add_repositories(t: &mut Table) {
    t.add(GET, "/user/repos", RepositoriesRead, lists::of_user, "The caller's repositories");
    t.add(GET, "/users/{owner}/repos", RepositoriesRead, lists::of_user, "A user's public repositories");
    t.add(GET, "/orgs/{org}/repos", RepositoriesRead, lists::of_organization, "An organization's repositories");
    t.add(GET, "/repos/search", RepositoriesRead, lists::search, "Search repositories");
    t.add(POST, "/user/repos", RepositoriesWrite, creation::for_user, "Create a repository");
    t.add(POST, "/orgs/{org}/repos", RepositoriesWrite, creation::in_organization, "Create one in an organization");
    t.add(POST, "/org/{org}/repos", RepositoriesWrite, creation::as_owner, "Create one in an organization that the caller owns");
    t.add(POST, "/repos/migrate", RepositoriesWrite, creation::migrate, "Import or mirror a repository");
    t.add(POST, &at("/generate"), RepositoriesWrite, creation::generate, "Create a repository from this template");
    t.add(GET, &at(""), RepositoriesRead, repositories::get, "A repository");
    t.add(PATCH, &at(""), RepositoriesWrite, repositories::update, "Change its settings");
    t.add(DELETE, &at(""), RepositoriesWrite, repositories::delete, "Delete it");
    t.add(POST, &at("/transfer"), RepositoriesWrite, repositories::transfer, "Transfer it, or offer to");
    t.add(GET, &at("/topics"), RepositoriesRead, repositories::topics, "Its topics");
    t.add(PUT, &at("/topics"), RepositoriesWrite, repositories::set_topics, "Replace its topics");
    t.add(DELETE, &at("/topics"), RepositoriesWrite, repositories::clear_topics, "Clear its topics");
    t.add(GET, &at("/forks"), RepositoriesRead, lists::forks, "Its forks");
    t.add(POST, &at("/forks"), RepositoriesWrite, forks::create, "Fork it");
    t.add(POST, &at("/merge-upstream"), ObjectsWrite, forks::sync, "Fast-forward a fork");
    t.add(POST, &at("/mirror-sync"), ObjectsWrite, forks::sync_mirror, "Queue a mirror's sync");
}

#[rustfmt::skip]
fn add_git_data(t: &mut Table) {
    t.add(GET, &at("/branches"), ObjectsRead, refs::branches, "Its branches");
    t.add(GET, &at("/branches/{*branch}"), ObjectsRead, refs::branch, "One branch");
    t.add(GET, &at("/tags"), ObjectsRead, refs::tags, "Its tags");
    match t.dialect {
        Dialect::Gogs => t.add(GET, &at("/commits"), ObjectsRead, log::list_nested, "Its commits"),
        _ => t.add(GET, &at("/commits"), ObjectsRead, log::list, "Its commits"),
    }
    let (one, summary) = (at("/commits/{*ref}"), "One commit, with the files that it changes");
    match t.dialect {
        Dialect::Gogs => t.add(GET, &one, ObjectsRead, commit::get_nested, summary),
        _ => t.add(GET, &one, ObjectsRead, commit::get, summary),
    }
    t.add(GET, &at("/readme"), ObjectsRead, contents::readme, "Its README");
    t.add(GET, &at("/contents"), ObjectsRead, contents::get, "Its root directory");
    t.add(GET, &at("/contents/{*path}"), ObjectsRead, contents::get, "A file or a directory");
    t.add(GET, &at("/raw/{*ref}"), ObjectsRead, contents::raw, "A file's bytes: REF/PATH");
    t.add(GET, &at("/archive/{*ref}"), ObjectsRead, contents::archive, "An archive: REF.tar.gz or REF.zip");
}

#[rustfmt::skip]
fn add_collaborators(t: &mut Table) {
    let one = at("/collaborators/{username}");
    t.add(GET, &at("/collaborators"), AclsRead, collaborators::list, "Its collaborators");
    t.add(GET, &one, AclsRead, collaborators::probe, "Whether a user is a collaborator");
    t.add(GET, &format!("{one}/permission"), AclsRead, collaborators::permission, "A collaborator's role");
    t.add(DELETE, &one, AclsWrite, collaborators::remove, "Remove a collaborator");
    let summary = "Add a collaborator, or change their role";
    match t.dialect {
        Dialect::Gogs => t.add(PUT, &one, AclsWrite, collaborators::set_silently, summary),
        _ => t.add(PUT, &one, AclsWrite, collaborators::set, summary),
    }
}

#[rustfmt::skip]
fn add_followers(t: &mut Table) {
    let star = "/user/starred/{owner}/{repo}";
    t.add(GET, "/user/starred", RepositoriesRead, lists::starred, "What the caller has starred");
    t.add(GET, "/users/{owner}/starred", RepositoriesRead, lists::starred, "What a user has starred");
    t.add(GET, star, ProfileRead, followers::is_starred, "Whether the caller has starred it");
    t.add(PUT, star, ProfileWrite, followers::star, "Star a repository");
    t.add(DELETE, star, ProfileWrite, followers::unstar, "Take the star back");
    t.add(GET, &at("/stargazers"), RepositoriesRead, followers::stargazers, "Who has starred it");
    t.add(GET, &at("/subscribers"), RepositoriesRead, followers::watchers, "Who watches it");
    t.add(GET, &at("/subscription"), ProfileRead, followers::subscription, "How the caller watches it");
    t.add(PUT, &at("/subscription"), ProfileWrite, followers::watch, "Watch or ignore it");
    t.add(DELETE, &at("/subscription"), ProfileWrite, followers::unwatch, "Stop watching it");
}

/// Whole seconds in UTC.
fn timestamp(time: DateTime<impl TimeZone>) -> String {
    time.with_timezone(&Utc).to_rfc3339_opts(SecondsFormat::Secs, true)
}
