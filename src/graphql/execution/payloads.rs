//! Running a webhook's query, whose answer is its payload.

use std::sync::Arc;

use async_graphql::{
    Request,
    parser::types::{ExecutableDocument, OperationType},
};

use super::{Executor, Operation, Refusal};
use crate::{
    forge::{Event, Forge},
    graphql::session::Session,
    model::{Error, Limits, Result},
};

impl Executor {
    /// Fails unless `query` is a valid query that needs no variables.
    pub async fn check_webhook_query(&self, limits: &Limits, query: &str) -> Result<()> {
        let problems = match self.prepare(limits, Request::new(query)) {
            Ok(operation) if operation.plan.kind != OperationType::Query => {
                return Err(Error::invalid("query", "a webhook's query can only read"));
            }
            Ok(Operation { mut request, .. }) => {
                if request.parsed_query().is_ok_and(needs_variables) {
                    return Err(Error::invalid("query", "a webhook's query is given no variables"));
                }
                // In this mode the library validates everything, and runs no resolver of ours.
                self.schema.execute(request.only_introspection()).await.errors
            }
            Err(Refusal::Malformed(problems)) => problems,
            Err(Refusal::Failed(error)) => return Err(error),
        };
        match problems.first() {
            Some(problem) => {
                Err(Error::invalid("query", format!("invalid query: {}", problem.message)))
            }
            None => Ok(()),
        }
    }

    /// The whole response, errors included.
    pub async fn payload(&self, forge: &Forge, query: &str, event: Event) -> Result<String> {
        let session = Arc::new(Session::hearing(forge.clone(), event));
        let response = self.respond(session, Request::new(query)).await;
        serde_json::to_string(&response).map_err(Error::internal)
    }
}

fn needs_variables(document: &ExecutableDocument) -> bool {
    let operations = document.operations.iter();
    let mut variables = operations.flat_map(|(_, operation)| &operation.node.variable_definitions);
    variables.any(|variable| variable.node.default_value().is_none())
}
