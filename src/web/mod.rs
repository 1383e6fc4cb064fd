//! The pages that people see.

mod assets;
mod settings;
mod sign_in;

use axum::{
    Router,
    routing::{get, post},
};

use crate::http::App;

pub fn routes() -> Router<App> {
    Router::new()
        .route("/-/login", get(sign_in::show).post(sign_in::submit))
        .route("/-/logout", post(sign_in::sign_out))
        .route("/-/settings", get(settings::show).post(settings::submit))
}

/// Files that are the same for everyone, and so are charged to no one.
pub fn asset_routes() -> Router<App> {
    Router::new().route("/-/assets/{*name}", get(assets::serve))
}
