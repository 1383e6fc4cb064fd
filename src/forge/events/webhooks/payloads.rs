//! What makes a payload out of an event.

use async_trait::async_trait;

use crate::{forge::Event, model::Result};

/// Payloads are in the words of the edges, which lie above this layer, so the server lends them.
#[async_trait]
pub trait Payloads: Send + Sync {
    /// Fails unless `query` can make a payload.
    async fn check(&self, query: &str) -> Result<()>;
    /// The answer to `query`, or without one the REST resource.
    async fn render(&self, query: Option<&str>, event: Event) -> Result<String>;
}
