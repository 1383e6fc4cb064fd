//! Reading past events, a page at a time.

use std::collections::HashMap;

use super::{Event, EventRecord, Events, deleted::RepoOwner, feed::check_kinds};
use crate::{
    forge::{Account, Caller, accounts::names::owner_at},
    model::{Action, Error, EventKind, EventKinds, RepoId, Result, Visibility},
    store::{EventFilter, EventSource, entity::event},
};

const RECORDED_KINDS: [EventKind; 6] = [
    EventKind::Created,
    EventKind::Updated,
    EventKind::Deleted,
    EventKind::PostReceive,
    EventKind::Status,
    EventKind::Release,
];
/// How many of the whole site's positions one request passes over. A bound on the source's own
/// events would tell how many of them are hidden.
const POSITIONS_PER_PAGE: i64 = 100_000;
/// A page ends with the event that brings it to this size.
const BYTES_PER_PAGE: i64 = 4 << 20;

/// Whose events to read.
pub enum ActivityOf<'a> {
    Repo(RepoId),
    Owner(&'a str),
}

/// Where a page begins.
pub enum ActivityStart<'a> {
    Oldest,
    Now,
    After(&'a str),
}

pub struct ActivityPage {
    pub events: Vec<Event>,
    pub resume: String,
    pub has_more: bool,
    /// Roughly the memory that its events take.
    pub bytes: u64,
}

impl Events {
    /// The caller must be allowed to hear of every kind that they name. If they name none, they get
    /// those that their scopes allow.
    pub async fn activity(
        &self,
        caller: &Caller,
        of: ActivityOf<'_>,
        kinds: Option<EventKinds>,
        start: ActivityStart<'_>,
        size: usize,
    ) -> Result<ActivityPage> {
        let rights = caller.rights();
        rights.require_attempt(Action::ReadMetadata)?;
        kinds.iter().try_for_each(|kinds| check_kinds(caller, kinds))?;
        let kinds = kinds.unwrap_or_else(|| {
            let is_allowed = |kind: &EventKind| rights.require_attempt(kind.action()).is_ok();
            EventKinds(RECORDED_KINDS.into_iter().filter(is_allowed).collect())
        });
        let (source, owner) = self.find_source(caller, of, &start).await?;
        let has_role_in_purged = owner.as_ref().is_some_and(|owner| owner.gives_role(rights));
        let filter = EventFilter { source, kinds, rights, has_role_in_purged };

        let given = match start {
            ActivityStart::After(cursor) => Some(self.open_cursor(source, cursor).await?),
            ActivityStart::Oldest | ActivityStart::Now => None,
        };
        let (db, now, end) = (self.database.read(), self.clock.now(), self.sequence.end().await?);
        let after = match (given, start) {
            (Some(position), _) => position,
            (None, ActivityStart::Now) => end.position,
            (None, _) => self.sequence.start().await?,
        };
        let last = end.position.min(after + POSITIONS_PER_PAGE);
        let mut found = db.event_sizes(&filter, after + 1..=last, size + 1).await?.into_iter();
        let (mut positions, mut bytes) = (Vec::new(), 0);
        while positions.len() < size
            && bytes < BYTES_PER_PAGE
            && let Some((position, length)) = found.next()
        {
            positions.push(position);
            bytes += length;
        }
        let resume = found.next().map_or(last, |(next, _)| next - 1);
        let rows = db.events_at(positions).await?;
        if given.is_some() {
            self.require_kept(after).await?;
        }
        let mut events = Vec::new();
        for (position, event) in self.readable_events(caller, owner.as_ref(), rows).await? {
            let cursor = self.seal_cursor(source, position, event.date, end)?;
            events.push(Event { cursor: Some(cursor), ..event });
        }
        Ok(ActivityPage {
            events,
            resume: self.seal_cursor(source, resume, now, end)?,
            has_more: resume < end.position,
            bytes: bytes.min(BYTES_PER_PAGE).cast_unsigned(),
        })
    }

    async fn find_source(
        &self,
        caller: &Caller,
        of: ActivityOf<'_>,
        start: &ActivityStart<'_>,
    ) -> Result<(EventSource, Option<RepoOwner>)> {
        let db = self.database.read();
        match of {
            ActivityOf::Repo(id) => {
                let row = self.access.live_or_deleted(db, caller, id).await?;
                // Ids can be guessed, and only who followed a repository needs to hear of its end.
                let is_listed = row.repository.visibility == Visibility::Public
                    || caller.rights().role(id, row.relationship).is_some();
                let is_gone =
                    row.repository.deleted.is_some() && !matches!(start, ActivityStart::After(_));
                if !is_listed || is_gone {
                    return Err(Error::not_found("repository"));
                }
                Ok((EventSource::Repo(id), None))
            }
            ActivityOf::Owner(name) => {
                let account = owner_at(db, name).await?;
                let source = EventSource::Owner(account.id);
                Ok((source, Some(RepoOwner::of(db, caller, account).await?)))
            }
        }
    }

    /// Those of `rows` that pass the access check itself, with their positions.
    async fn readable_events(
        &self,
        caller: &Caller,
        owner: Option<&RepoOwner>,
        rows: Vec<event::Model>,
    ) -> Result<Vec<(i64, Event)>> {
        let db = self.database.read();
        let mut records = Vec::new();
        for row in rows {
            let record = EventRecord::from_json(&row.event)?;
            records.extend(row.position.map(|position| (position, record)));
        }
        if records.is_empty() {
            return Ok(Vec::new());
        }
        let ids = records.iter().map(|(_, record)| record.repo).collect();
        let repos = db.repositories_by_id(caller.rights().user, ids).await?;
        let repos: HashMap<_, _> = repos.into_iter().map(|row| (row.repository.id, row)).collect();
        let ids = Vec::from_iter(records.iter().filter_map(|(_, record)| record.pusher()));
        let pushers = db.accounts(&ids).await?;
        let pushers: HashMap<_, Account> = pushers.into_iter().map(|it| (it.id, it)).collect();

        let mut events = Vec::new();
        for (position, record) in records {
            let repo = match repos.get(&record.repo) {
                Some(row) => self.access.readable_repo(caller, row.clone(), &record)?,
                None => {
                    owner.map_or(Ok(None), |it| self.access.purged_repo(caller, it, &record))?
                }
            };
            let pusher = record.pusher().and_then(|id| pushers.get(&id)).cloned();
            events.extend(repo.map(|repo| (position, record.into_event(repo, pusher))));
        }
        Ok(events)
    }
}
