//! GraphQL itself, apart from any one field. `tests/clients/` holds it to graphql-js.

mod errors;
mod execution;
mod media_types;
mod validation;
mod websocket;
