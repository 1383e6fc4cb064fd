//! Renders webhook payloads for the use cases, which may not import `graphql` or `rest`.

use async_trait::async_trait;

use crate::{
    forge::{Event, Forge, webhooks::Payloads},
    graphql::Executor,
    model::Result,
    rest,
};

pub struct PayloadRenderer {
    pub forge: Forge,
    pub executor: std::sync::Arc<Executor>,
}

#[async_trait]
impl Payloads for PayloadRenderer {
    async fn check(&self, query: &str) -> Result<()> {
        self.executor.check_webhook_query(self.forge.limits(), query)
    }

    async fn render(&self, query: Option<&str>, event: Event) -> Result<String> {
        match query {
            Some(query) => self.executor.payload(&self.forge, query, event).await,
            None => rest::payload(event).await,
        }
    }
}
