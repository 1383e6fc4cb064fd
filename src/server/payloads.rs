//! Lends the use cases the edges' ways of wording an event.

use async_trait::async_trait;

use crate::{
    forge::{Event, Forge, webhooks::Payloads},
    graphql::Executor,
    model::Result,
    rest,
};

pub struct Edges(pub std::sync::Arc<Executor>);

#[async_trait]
impl Payloads for Edges {
    async fn check(&self, forge: &Forge, query: &str) -> Result<()> {
        self.0.check_webhook_query(forge.limits(), query)
    }

    async fn render(&self, forge: &Forge, query: Option<&str>, event: Event) -> Result<String> {
        match query {
            Some(query) => self.0.payload(forge, query, event).await,
            None => rest::payload(event).await,
        }
    }
}
