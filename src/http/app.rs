//! The state that axum gives to handlers.

use tokio_util::sync::CancellationToken;

use crate::forge::Forge;

/// The state of every handler.
#[derive(Clone)]
pub struct App {
    pub forge: Forge,
    /// Set when the server begins to stop.
    pub stop: CancellationToken,
}
