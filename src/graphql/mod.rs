//! The GraphQL API. Doc comments on types, fields and arguments become `schema.graphql`.

mod engine;
mod errors;
mod items;
mod lines;
mod loaders;
mod mutations;
mod node_id;
mod paging;
mod query;
mod scalars;
mod session;
mod subscription;
mod transport;
mod types;
mod webhook_queries;

use async_graphql::{SDLExportOptions, ValidationMode};

pub use self::{engine::Executor, transport::routes};

type Schema = async_graphql::Schema<query::Query, mutations::Mutation, subscription::Subscription>;

fn schema() -> Schema {
    Schema::build(
        query::Query::default(),
        mutations::Mutation::default(),
        subscription::Subscription,
    )
    .register_output_type::<types::Reference>()
    .directive(engine::Metered)
    // The engine has validated and bounded each document, and may put a fragment around each field.
    .validation_mode(ValidationMode::Fast)
    .limit_recursive_depth(2 * engine::MAX_NESTING)
    .finish()
}

/// The schema in GraphQL's own language.
pub fn sdl() -> String {
    schema().sdl_with_options(SDLExportOptions::new().use_space_ident().indent_width(2))
}
