//! Running a webhook's query, whose answer is its payload.

use std::sync::Arc;

use async_graphql::{Request, parser::types::OperationType};

use super::{Executor, Refusal};
use crate::{
    forge::{Event, Forge},
    graphql::session::Session,
    model::{Error, Limits, Result},
};

impl Executor {
    /// Fails unless `query` is a valid query that needs no variables.
    pub fn check_webhook_query(&self, limits: &Limits, query: &str) -> Result<()> {
        match self.prepare(limits, Request::new(query)) {
            Ok(operation) if operation.kind == OperationType::Query => Ok(()),
            Ok(_) => Err(Error::invalid("query", "a webhook's query can only read")),
            Err(Refusal::Invalid(problems)) => {
                let problems = Vec::from_iter(problems.into_iter().map(|problem| problem.message));
                Err(Error::invalid("query", format!("invalid query: {}", problems.join("; "))))
            }
            Err(Refusal::Failed(error)) => Err(error),
        }
    }

    /// The whole response, errors included.
    pub async fn payload(&self, forge: &Forge, query: &str, event: Event) -> Result<String> {
        let session = Arc::new(Session::for_event(forge.clone(), event));
        let response = match self.prepare(forge.limits(), Request::new(query)) {
            Ok(operation) => self.respond(session, operation).await,
            Err(refusal) => refusal.into(),
        };
        serde_json::to_string(&response).map_err(Error::internal)
    }
}
