//! The GraphQL API. Doc comments on types, fields and arguments become `schema.graphql`.

mod endpoint;
mod errors;
mod execution;
mod explorer;
mod items;
mod loaders;
mod multipart;
mod mutations;
mod node_id;
mod paging;
mod query;
mod scalars;
mod session;
mod subscription;
mod types;
mod webhook_queries;
mod websocket;

use async_graphql::SDLExportOptions;

pub use self::{endpoint::routes, execution::Executor};

type Schema = async_graphql::Schema<query::Query, mutations::Mutation, subscription::Subscription>;

fn schema() -> Schema {
    Schema::build(
        query::Query::default(),
        mutations::Mutation::default(),
        subscription::Subscription,
    )
    .register_output_type::<types::Reference>()
    // `execution::plan` enforces the real limit, with a better message.
    .limit_recursive_depth(execution::MAX_NESTING)
    .finish()
}

/// The schema in GraphQL's own language.
pub fn sdl() -> String {
    schema().sdl_with_options(SDLExportOptions::new().use_space_ident().indent_width(2))
}
