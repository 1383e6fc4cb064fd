//! Git LFS's HTTP API, below each repository's `/info/lfs`: batches, basic transfers and locks.
//!
//! `git-lfs-authenticate` is in `ssh`.

mod batch;
mod locks;
mod objects;
mod protocol;

use axum::{
    Router,
    routing::{get, post, put},
};

pub(super) use self::protocol::Link;
use crate::http::{Allowance, ExtraCredentials, Interface, RouteGroup};

pub fn routes() -> [RouteGroup; 2] {
    let at = |route| format!("/{{owner}}/{{repo}}/info/lfs/{route}");
    let api = Router::new()
        .route(&at("objects/batch"), post(batch::answer))
        .route(&at("locks"), get(locks::list).post(locks::create))
        .route(&at("locks/verify"), post(locks::verify))
        .route(&at("locks/{id}/unlock"), post(locks::unlock));
    let transfers = Router::new()
        .route(&at("objects/{oid}"), get(objects::download))
        .route(&at("objects/{oid}/{size}"), put(objects::upload))
        .route(&at("objects/verify"), post(objects::verify));
    let group = |router| RouteGroup::new(Interface::Git, router).accepting(ExtraCredentials::Lfs);
    [group(api), group(transfers).charging(Allowance::LfsTransfers)]
}
