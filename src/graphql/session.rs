//! What the resolvers of one request share.

use std::{
    collections::HashMap,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicU64, Ordering},
    },
};

use async_graphql::{Context, SelectionField};

use super::loaders::Loaders;
use crate::{
    forge::{Caller, Event, Feed, Forge, Upload},
    git::Cancel,
    model::{Error, Limit, Result},
};

pub struct Session {
    pub forge: Forge,
    pub caller: Caller,
    pub cancel: Cancel,
    /// What a webhook's query or a subscription is run for.
    pub event: Option<Event>,
    /// What a subscription's first run opened.
    pub feed: tokio::sync::Mutex<Option<Feed>>,
    /// The files of a multipart request, by the names of their parts.
    pub uploads: HashMap<String, Upload>,
    loaders: OnceLock<Loaders>,
    fields: AtomicU64,
    bytes: AtomicU64,
    /// The first limit that was hit.
    exceeded: OnceLock<Error>,
}

impl Session {
    pub fn new(forge: Forge, caller: Caller) -> Self {
        Self {
            forge,
            caller,
            cancel: Cancel::default(),
            event: None,
            feed: tokio::sync::Mutex::default(),
            uploads: HashMap::new(),
            loaders: OnceLock::new(),
            fields: AtomicU64::new(0),
            bytes: AtomicU64::new(0),
            exceeded: OnceLock::new(),
        }
    }

    pub fn hearing(forge: Forge, event: Event) -> Self {
        let listener = event.listener().clone();
        Self { event: Some(event), ..Self::new(forge, listener) }
    }

    /// Fails once the request has hit a limit, which is how all further work stops.
    pub fn of<'a>(ctx: &Context<'a>) -> Result<&'a Self> {
        let session: &Arc<Self> = ctx.data().map_err(|error| Error::internal(error.message))?;
        session.exceeded().map_or(Ok(session), Err)
    }

    pub fn loaders(&self) -> &Loaders {
        self.loaders.get_or_init(|| Loaders::new(&self.forge, &self.caller))
    }

    pub fn exceeded(&self) -> Option<Error> {
        self.exceeded.get().cloned()
    }

    /// Ends the request's work because of `error`.
    pub fn give_up(&self, error: Error) -> Error {
        self.cancel.cancel();
        self.exceeded.get_or_init(|| error).clone()
    }

    /// Pays for `count` items of the list that `ctx` resolves. The estimate made beforehand cannot
    /// know how many parents a commit has, or how large a page a cursor asks for.
    pub fn charge_items(&self, ctx: &Context<'_>, count: usize) -> Result<()> {
        fn size(field: SelectionField<'_>) -> u64 {
            1 + field.selection_set().map(size).sum::<u64>()
        }
        let cost = if count == 0 { 0 } else { size(ctx.field()).saturating_mul(count as u64) };
        let max = self.forge.limits().query_cost;
        if self.fields.fetch_add(cost, Ordering::Relaxed).saturating_add(cost) > max {
            return Err(self.give_up(too_costly(max)));
        }
        Ok(())
    }

    /// Pays for text whose length a repository's content decides.
    pub fn charge_text<T: AsRef<str>>(&self, text: T) -> Result<T> {
        self.charge_bytes(text.as_ref().len() as u64).map(|()| text)
    }

    pub fn charge_bytes(&self, length: u64) -> Result<()> {
        let max = self.forge.limits().output;
        if self.bytes.fetch_add(length, Ordering::Relaxed).saturating_add(length) > max {
            return Err(self.give_up(too_much_output(max)));
        }
        Ok(())
    }
}

pub fn too_costly(max: u64) -> Error {
    let problem =
        format!("the query would resolve over {max} fields; ask for fewer, or for smaller pages");
    Error::limit(Limit::QueryCost, problem)
}

pub fn too_much_output(max: u64) -> Error {
    Error::limit(
        Limit::Output,
        format_args!("the response would be over {max} bytes; ask for less at a time"),
    )
}
