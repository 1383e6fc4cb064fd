//! Counting every string of a response as it is resolved, so that no resolver has to.
//!
//! The canonical form puts this directive on each field that gives strings. It is not part of the
//! schema, so no client sees it or can use it.

use std::borrow::Cow;

use async_graphql::{
    Context, ContextDirective, CustomDirective, CustomDirectiveFactory, ServerResult, Value,
    extensions::ResolveFut, parser::types::Directive, registry::Registry,
};

use crate::{graphql::session::Session, model::Error};

pub struct Metered;

impl Metered {
    pub const NAME: &str = "metered";
}

impl CustomDirectiveFactory for Metered {
    fn name(&self) -> Cow<'static, str> {
        Self::NAME.into()
    }

    fn register(&self, _: &mut Registry) {}

    fn create(
        &self,
        _: &ContextDirective<'_>,
        _: &Directive,
    ) -> ServerResult<Box<dyn CustomDirective>> {
        Ok(Box::new(Self))
    }
}

#[async_trait::async_trait]
impl CustomDirective for Metered {
    async fn resolve_field(
        &self,
        ctx: &Context<'_>,
        resolve: ResolveFut<'_>,
    ) -> ServerResult<Option<Value>> {
        let fail = |error: Error| {
            ctx.set_error_path(async_graphql::Error::from(error).into_server_error(ctx.item.pos))
        };
        let session = Session::of(ctx).map_err(fail)?;
        let value = resolve.await?;
        session.charge_output(value.as_ref().map_or(0, text_length)).map_err(fail)?;
        Ok(value)
    }
}

/// Counts each string's quotes too.
fn text_length(value: &Value) -> u64 {
    match value {
        Value::String(text) => text.len() as u64 + 2,
        Value::List(items) => items.iter().map(text_length).sum(),
        _ => 0,
    }
}
