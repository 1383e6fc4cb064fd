//! Running one operation within its limits.

mod live;
mod payloads;
mod plan;
mod shape;
mod syntax;
mod type_index;

use std::{convert::Infallible, io, sync::Arc};

use async_graphql::{Request, Response, ServerError, Value, parser::types::OperationType};

pub use self::syntax::MAX_NESTING;
use self::{plan::Plan, type_index::TypeIndex};
use super::{
    Schema, errors,
    session::{Session, too_much_output},
};
use crate::{
    forge::{Caller, Forge},
    model::{Error, Limits, Result},
};

pub struct Executor {
    schema: Schema,
    types: TypeIndex,
}

/// A request that has been parsed and found affordable.
pub struct Operation {
    request: Request,
    plan: Plan,
}

pub struct Answer {
    pub json: Vec<u8>,
    /// It holds no data, because of a fault that passes.
    pub is_outage: bool,
}

/// Why a request gave no data at all.
pub enum Refusal {
    /// It is not valid GraphQL for this schema.
    Malformed(Vec<ServerError>),
    Failed(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Refusal> for Response {
    fn from(refusal: Refusal) -> Self {
        Self::from_errors(match refusal {
            Refusal::Malformed(errors) => errors,
            Refusal::Failed(error) => vec![errors::of_request(error)],
        })
    }
}

impl Refusal {
    fn malformed(error: impl Into<ServerError>) -> Self {
        let mut error = error.into();
        errors::ensure_code(&mut error);
        Self::Malformed(vec![error])
    }
}

impl Operation {
    pub fn is_mutation(&self) -> bool {
        self.plan.kind == OperationType::Mutation
    }
}

impl Executor {
    pub fn new() -> Result<Self> {
        let schema = super::schema();
        Ok(Self { types: TypeIndex::new(&schema.sdl())?, schema })
    }

    pub fn prepare(&self, limits: &Limits, mut request: Request) -> Result<Operation, Refusal> {
        let mut document = syntax::parse(&request.query, limits)?;
        let plan = Plan::new(&self.types, limits, &document, &mut request)?;
        shape::keep_objects_whole(&mut document);
        request.set_parsed_query(document);
        Ok(Operation { request, plan })
    }

    /// A query is dropped when time is up or the client leaves. A mutation under way is finished,
    /// and only what would follow it is refused.
    pub async fn execute(
        &self,
        forge: &Forge,
        caller: Caller,
        operation: Operation,
    ) -> Result<Answer, Refusal> {
        if operation.plan.kind == OperationType::Subscription {
            return Err(Error::invalid("query", "a subscription needs a WebSocket").into());
        }
        let response = self.run(Arc::new(Session::new(forge.clone(), caller)), operation).await?;
        let has_data = matches!(&response.data, Value::Object(data) if data.values().any(|it| *it != Value::Null));
        let is_outage = !has_data && response.errors.iter().any(errors::is_passing);
        Ok(Answer { json: to_json(&response, forge.limits().output)?, is_outage })
    }

    async fn run(&self, session: Arc<Session>, operation: Operation) -> Result<Response, Refusal> {
        let is_mutation = operation.is_mutation();
        let Operation { request, plan } = operation;
        let forge = &session.forge;
        let _stop_reads_if_dropped = session.cancel.on_drop();
        let (schema, request) = (self.schema.clone(), request.data(session.clone()));
        // Unconstrained, or tokio would pause a long list midway and split the loaders' batches.
        let work =
            Box::pin(tokio::task::unconstrained(live::first_response(schema, plan.kind, request)));
        let time_is_up = async {
            let Err(error) = forge.in_request_time(std::future::pending::<Infallible>()).await;
            let error = session.give_up(error);
            if is_mutation { std::future::pending().await } else { error }
        };
        let work =
            async { if is_mutation { forge.uninterrupted(work).await } else { Ok(work.await) } };
        let mut response = tokio::select! {
            biased;
            response = work => response?,
            error = time_is_up => return Err(error.into()),
        };
        if let Some(error) = session.exceeded().filter(|_| !is_mutation) {
            return Err(error.into());
        }
        let never_ran = response.data == Value::Null
            && response
                .errors
                .first()
                .is_some_and(|error| error.path.is_empty() && error.extensions.is_none());
        response.errors.iter_mut().for_each(errors::ensure_code);
        if never_ran {
            return Err(Refusal::Malformed(response.errors));
        }
        shape::conform(&mut response, &plan);
        Ok(response)
    }
}

/// Resolvers pay for long texts as they go; this counts every byte.
fn to_json(response: &Response, max: u64) -> Result<Vec<u8>> {
    struct Bounded(Vec<u8>, u64);

    impl io::Write for Bounded {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.write_all(bytes).map(|()| bytes.len())
        }

        fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
            self.1 = self.1.checked_sub(bytes.len() as u64).ok_or(io::ErrorKind::FileTooLarge)?;
            self.0.write_all(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut json = Bounded(Vec::with_capacity(4096), max);
    serde_json::to_writer(&mut json, response).map_err(|_| too_much_output(max))?;
    Ok(json.0)
}
