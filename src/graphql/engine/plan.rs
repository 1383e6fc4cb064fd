//! What a response must hold: each object's keys in order, with their types.

use std::sync::Arc;

use async_graphql::{Name, ServerError, parser::types::Type};

/// The key under which an object gives its type's name. No client can write it as an alias.
pub const TYPE_KEY: &str = "$type";

/// For each object type that a value can have, its fields, or the error in choosing them.
pub struct Plan(pub Vec<(Name, Result<PlannedFields, ServerError>)>);

/// Types that select a field alike share its plan.
type PlannedFields = Vec<Arc<PlannedField>>;

pub struct PlannedField {
    pub key: Name,
    pub ty: Type,
    /// The plan of its subfields, or the error that it fails with in place of running.
    pub value: Result<Option<Plan>, ServerError>,
}
