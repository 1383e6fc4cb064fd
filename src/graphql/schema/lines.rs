//! A long list of strings, resolved in one step.

use std::borrow::Cow;

use async_graphql::{
    ContextSelectionSet, OutputType, Positioned, ServerResult, Value, parser::types::Field,
    registry::Registry,
};

/// A `[String!]!`. For a `Vec`, the library makes a future of some 500 bytes for each item.
pub struct Lines(pub Vec<String>);

impl OutputType for Lines {
    fn type_name() -> Cow<'static, str> {
        Vec::<String>::type_name()
    }

    fn qualified_type_name() -> String {
        Vec::<String>::qualified_type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        Vec::<String>::create_type_info(registry)
    }

    async fn resolve(
        &self,
        _: &ContextSelectionSet<'_>,
        _: &Positioned<Field>,
    ) -> ServerResult<Value> {
        Ok(Value::List(self.0.iter().cloned().map(Value::String).collect()))
    }
}
