//! Running one operation as the GraphQL specification says, within its limits.
//!
//! A request passes four steps: [`syntax`], [`validation`], [`canonical`] form, and after
//! async-graphql has run the resolvers, [`shape`].

mod bounds;
mod canonical;
mod coercion;
mod metering;
mod plan;
mod refusal;
mod shape;
mod subscriptions;
mod syntax;
mod type_index;
mod validation;
mod webhooks;

use std::{convert::Infallible, sync::Arc};

use async_graphql::{Request, Response, Value, parser::types::OperationType};
use futures_util::StreamExt;

pub use self::{bounds::MAX_NESTING, metering::Metered, refusal::Refusal};
use self::{
    canonical::Step,
    coercion::Object,
    syntax::ast::{self, Document},
    type_index::TypeIndex,
};
use super::{Schema, errors, session::Session};
use crate::{
    concurrency::in_request_time,
    http::to_json,
    model::{Error, Limits, Result, text::quoted},
};

pub struct Executor {
    schema: Schema,
    types: TypeIndex,
}

/// A request that is valid, affordable and in canonical form.
#[derive(Clone)]
pub struct Operation {
    pub kind: OperationType,
    steps: Vec<Step>,
}

impl Operation {
    /// About how much memory it takes to hold it and run it.
    pub fn bytes(&self) -> u64 {
        self.steps.iter().map(|step| step.bytes).sum::<u64>().saturating_mul(2)
    }
}

pub struct Answer {
    pub json: Vec<u8>,
    /// It holds no data, because of a fault that passes.
    pub is_outage: bool,
}

impl Executor {
    pub fn new() -> Result<Self> {
        let schema = super::schema();
        Ok(Self { types: TypeIndex::new(&schema.sdl())?, schema })
    }

    pub fn prepare(&self, limits: &Limits, request: Request) -> Result<Operation, Refusal> {
        let document = syntax::parse(&request.query, limits)?;
        validation::validate(&self.types, limits, &document)?;
        let operation = choose(&document, request.operation_name.as_deref())?;
        let steps =
            canonical::canonicalize(&self.types, limits, &document, operation, request.variables)?;
        Ok(Operation { kind: operation.kind, steps })
    }

    /// Runs a query or a mutation. It fails as a whole only at a limit, or by a fault of the server.
    pub async fn execute(&self, session: Session, operation: Operation) -> Result<Answer> {
        let max = session.forge.limits().output;
        session.request_room.ensure(operation.bytes())?;
        let session = Arc::new(session);
        let response = self.run(session.clone(), operation).await?;
        let has_data = matches!(&response.data, Value::Object(data) if data.values().any(|it| *it != Value::Null));
        let is_outage = !has_data && response.errors.iter().any(errors::is_passing);
        Ok(Answer { json: to_json(&response, session.output_so_far() + 4096, max)?, is_outage })
    }

    /// A query is dropped when time is up or the client leaves. A mutation under way is finished,
    /// and only what would follow it is refused.
    async fn run(&self, session: Arc<Session>, operation: Operation) -> Result<Response> {
        let is_mutation = operation.kind == OperationType::Mutation;
        let forge = &session.forge;
        let _stop_reads_if_dropped = session.cancel.on_drop();
        // Unconstrained, or tokio would pause a long list midway and split the loaders' batches.
        let steps = run_steps(self.schema.clone(), session.clone(), operation);
        let work = Box::pin(tokio::task::unconstrained(steps));
        let time_is_up = async {
            let Err(error) =
                in_request_time(forge.limits(), std::future::pending::<Infallible>()).await;
            let error = session.give_up(error);
            if is_mutation { std::future::pending().await } else { error }
        };
        let work =
            async { if is_mutation { forge.uninterrupted(work).await } else { Ok(work.await) } };
        let response = tokio::select! {
            biased;
            response = work => response?,
            error = time_is_up => return Err(error),
        };
        session.exceeded().filter(|_| !is_mutation).map_or(Ok(response), Err)
    }

    /// Like [`Self::run`], for a transport that writes the JSON itself. A failure is a response too.
    async fn respond(&self, session: Arc<Session>, operation: Operation) -> Response {
        let max = session.forge.limits().output;
        let response = self.run(session, operation).await;
        let response = response.and_then(|it| to_json(&it, 0, max).map(|_| it));
        response.unwrap_or_else(|error: Error| Refusal::Failed(error).into())
    }
}

fn choose<'a>(
    document: &'a Document<'a>,
    name: Option<&str>,
) -> Result<&'a ast::Operation<'a>, Refusal> {
    let problem = match (name.filter(|name| !name.is_empty()), &document.operations[..]) {
        (None, [only]) => return Ok(only),
        (None, _) => "the document has several operations; choose one with operationName".into(),
        (Some(name), all) => match all.iter().find(|operation| operation.name == Some(name)) {
            Some(operation) => return Ok(operation),
            None => format!("the document has no operation named {}", quoted(name)),
        },
    };
    Err(Refusal::invalid(None, problem))
}

/// Stops at a step that nulls the whole of `data`. A subscription gives its first response.
async fn run_steps(schema: Schema, session: Arc<Session>, operation: Operation) -> Response {
    let (mut data, mut errors) = (Some(Object::new()), Vec::new());
    for Step { document, plan, .. } in operation.steps {
        let Some(so_far) = &mut data else { break };
        let mut request = Request::new("").data(session.clone());
        request.set_parsed_query(document);
        let mut response = match operation.kind {
            OperationType::Query | OperationType::Mutation => schema.execute(request).await,
            OperationType::Subscription => {
                schema.execute_stream(request).next().await.unwrap_or_default()
            }
        };
        shape::conform(&mut response, &plan);
        errors.append(&mut response.errors);
        match response.data {
            Value::Object(fields) => so_far.extend(fields),
            _ => data = None,
        }
    }
    errors.iter_mut().for_each(errors::ensure_code);
    let mut response = Response::new(data.map_or(Value::Null, Value::Object));
    response.errors = errors;
    response
}
