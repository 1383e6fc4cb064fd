//! The pages that people see: sign-in, settings, and the repository browser, whose scripts are in
//! `assets/`.
//!
//! It may use `http` and `forge`. The scripts use only the public API.

mod assets;
mod browser;
mod go_import;
mod provider;
mod settings;
mod sign_in;

use axum::{
    Router,
    routing::{get, post},
};

pub use self::go_import::answer_go_get;
use crate::{
    forge::PROVIDER_CALLBACK,
    http::{App, Interface, RouteGroup},
};

pub fn routes() -> Vec<RouteGroup> {
    let owners_and_repositories = Router::new()
        .route("/", get(browser::front))
        .route("/{owner}", get(browser::named))
        .route("/{owner}/", get(browser::named))
        .route("/{owner}/{repo}", get(browser::named))
        .route("/{owner}/{repo}/", get(browser::named))
        .route("/{owner}/{repo}/{*page}", get(browser::named));
    let site_pages = Router::new()
        .route("/-/explore", get(browser::front))
        .route("/-/new", get(browser::front))
        .route("/-/login", get(sign_in::show).post(sign_in::submit))
        .route("/-/logout", post(sign_in::sign_out))
        .route("/-/provider/login", post(provider::sign_in))
        .route("/-/provider/link", post(provider::link))
        .route("/-/provider/unlink", post(provider::unlink))
        .route(PROVIDER_CALLBACK, get(provider::callback))
        .route("/-/settings", get(settings::show).post(settings::submit));
    vec![
        RouteGroup::new(Interface::Other, owners_and_repositories),
        RouteGroup::new(Interface::Other, site_pages).without_cors(),
    ]
}

/// Files that are the same for everyone, and so count against no rate limit.
pub fn asset_routes() -> Router<App> {
    Router::new().route("/-/assets/{*name}", get(assets::serve))
}
