//! A page's items, with a fast path for long lists of plain values.
//!
//! The library boxes a future for every field of every item, which costs many times what it takes
//! to read a tree entry from git. A selection of plain fields alone is rendered in one loop instead.
//! That makes the benchmark's repeated `tree` row 1.8 times as fast.

use std::{borrow::Cow, sync::Arc};

use async_graphql::{
    ContextSelectionSet, Name, OutputType, Positioned, ServerResult, Value,
    indexmap::IndexMap,
    parser::types::{Field, Selection},
    registry::Registry,
};

use crate::graphql::session::Session;

/// By a field's name, how to read it from an item, if that needs no argument, check or I/O.
pub type PlainFields<T> = fn(&str) -> Option<fn(&T) -> Value>;

pub struct Items<T> {
    pub items: Vec<T>,
    pub plain_fields: PlainFields<T>,
}

impl<T> Items<T> {
    /// `None` leaves it to the resolvers, which also report a limit that was hit.
    fn render_plainly(&self, session: &Session, list: &Field) -> Option<Value> {
        let plain = |selection: &Positioned<Selection>| match &selection.node {
            Selection::Field(Positioned { node: field, .. }) => {
                Some((field.response_key().node.clone(), (self.plain_fields)(&field.name.node)?))
            }
            Selection::FragmentSpread(_) | Selection::InlineFragment(_) => None,
        };
        let readers: IndexMap<Name, _> =
            list.selection_set.node.items.iter().map(plain).collect::<Option<_>>()?;
        // A copy of a map hashes none of its keys.
        let blank: IndexMap<_, _> = readers.keys().map(|key| (key.clone(), Value::Null)).collect();
        let render = |item| {
            let (mut object, mut bytes) = (blank.clone(), 0);
            for (value, read) in object.values_mut().zip(readers.values()) {
                *value = read(item);
                bytes += if let Value::String(text) = value { text.len() } else { 0 };
            }
            session.charge_output(bytes as u64).ok().map(|()| Value::Object(object))
        };
        self.items.iter().map(render).collect::<Option<_>>().map(Value::List)
    }
}

impl<T: OutputType> OutputType for Items<T> {
    fn type_name() -> Cow<'static, str> {
        Vec::<T>::type_name()
    }

    fn qualified_type_name() -> String {
        Vec::<T>::qualified_type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        Vec::<T>::create_type_info(registry)
    }

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        field: &Positioned<Field>,
    ) -> ServerResult<Value> {
        let session = ctx.data_opt::<Arc<Session>>();
        match session.and_then(|session| self.render_plainly(session, &field.node)) {
            Some(list) => Ok(list),
            None => self.items.resolve(ctx, field).await,
        }
    }
}
