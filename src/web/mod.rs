//! The pages that people see.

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
use crate::{forge::PROVIDER_CALLBACK, http::App};

pub fn routes() -> Router<App> {
    Router::new()
        .route("/", get(browser::front))
        .route("/-/explore", get(browser::front))
        .route("/-/new", get(browser::front))
        .route("/{owner}", get(browser::named))
        .route("/{owner}/", get(browser::named))
        .route("/{owner}/{repo}", get(browser::named))
        .route("/{owner}/{repo}/", get(browser::named))
        .route("/{owner}/{repo}/{*page}", get(browser::named))
        .route("/-/login", get(sign_in::show).post(sign_in::submit))
        .route("/-/logout", post(sign_in::sign_out))
        .route("/-/provider/login", post(provider::sign_in))
        .route("/-/provider/link", post(provider::link))
        .route("/-/provider/unlink", post(provider::unlink))
        .route(PROVIDER_CALLBACK, get(provider::callback))
        .route("/-/settings", get(settings::show).post(settings::submit))
}

/// Files that are the same for everyone, and so are charged to no one.
pub fn asset_routes() -> Router<App> {
    Router::new().route("/-/assets/{*name}", get(assets::serve))
}
