//! The GraphQL API. Doc comments on types, fields and arguments become `schema.graphql`.

mod engine;
mod errors;
mod loaders;
mod schema;
mod session;
mod transport;

use async_graphql::{SDLExportOptions, ValidationMode};

use self::schema::{Mutation, Query, Subscription};
pub use self::{engine::Executor, transport::routes};

type Schema = async_graphql::Schema<Query, Mutation, Subscription>;

fn schema() -> Schema {
    Schema::build(Query::default(), Mutation::default(), Subscription)
        .register_output_type::<schema::Reference>()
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
