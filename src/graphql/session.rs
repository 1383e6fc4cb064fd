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
    concurrency::{Cancel, Reservation},
    forge::{Caller, Event, Feed, Forge, Upload},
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
    output: AtomicU64,
    loaded: AtomicU64,
    pub request_room: Reservation,
    response_room: Reservation,
    /// The first limit that was hit.
    exceeded: OnceLock<Error>,
}

impl Session {
    pub fn new(forge: Forge, caller: Caller) -> Self {
        let room = || Reservation::new(&forge.lanes().buffers, caller.client());
        Self {
            request_room: room(),
            response_room: room(),
            forge,
            caller,
            cancel: Cancel::default(),
            event: None,
            feed: tokio::sync::Mutex::default(),
            uploads: HashMap::new(),
            loaders: OnceLock::new(),
            fields: AtomicU64::new(0),
            output: AtomicU64::new(0),
            loaded: AtomicU64::new(0),
            exceeded: OnceLock::new(),
        }
    }

    pub fn for_event(forge: Forge, event: Event) -> Self {
        let listener = event.listener().clone();
        Self { event: Some(event), ..Self::new(forge, listener) }
    }

    /// Fails once the request has hit a limit, which is how all further work stops.
    pub fn of<'a>(ctx: &Context<'a>) -> Result<&'a Self> {
        Ok(Self::shared(ctx)?)
    }

    pub fn shared<'a>(ctx: &Context<'a>) -> Result<&'a Arc<Self>> {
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

    /// Counts strings that go into the response.
    pub fn charge_output(&self, bytes: u64) -> Result<()> {
        self.charge(&self.output, bytes)
    }

    /// Counts content that is loaded to make the response from.
    pub fn charge_loaded(&self, bytes: u64) -> Result<()> {
        self.charge(&self.loaded, bytes)
    }

    pub fn output_so_far(&self) -> usize {
        self.output.load(Ordering::Relaxed).min(self.forge.limits().output) as usize
    }

    fn charge(&self, count: &AtomicU64, bytes: u64) -> Result<()> {
        let max = self.forge.limits().output;
        let total = count.fetch_add(bytes, Ordering::Relaxed).saturating_add(bytes);
        let room = if total > max {
            Err(Error::too_much_output(max))
        } else {
            self.response_room.ensure(total)
        };
        room.map_err(|error| self.give_up(error))
    }
}

pub fn too_costly(max: u64) -> Error {
    let problem =
        format!("the query would resolve over {max} fields; ask for fewer, or for smaller pages");
    Error::limit(Limit::QueryCost, problem)
}
