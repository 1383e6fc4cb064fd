//! What happens to repositories, as it is recorded and as each listener may see it.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    concurrency::Cancel,
    forge::{Account, Caller, Repo, RepoKey, access::Access},
    git::{ObjectId, Objects, RefUpdate, parse_id},
    model::{AccountId, Error, EventKind, RepoId, Result, Timestamp},
    store::{Db, RepoRow, entity::repository},
};

/// An event, free of anyone's rights. Stored, so that fields may only be added, with defaults.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct EventRecord {
    pub uuid: String,
    pub kind: EventKind,
    pub date: Timestamp,
    pub repo: RepoId,
    pub owner: AccountId,
    /// These three as they were then, since a listener may hear of it much later.
    name: String,
    description: Option<String>,
    visibility: String,
    pub push: Option<Push>,
}

/// A change of refs, by any means.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::forge) struct Push {
    /// `None` for a deploy key or a mirror's sync, which count as the owner.
    #[serde(default)]
    pub pusher: Option<AccountId>,
    pub updates: Vec<RefUpdate>,
    /// From `git push --push-option`.
    #[serde(default)]
    pub options: Vec<String>,
    /// The commits at which the logs of new refs end, because some ref reached them before.
    #[serde(default)]
    pub known: Vec<String>,
    /// Set for a token for chosen refs, which must not come to choose the default branch.
    #[serde(default)]
    pub keeps_head: bool,
}

/// An event, as one listener sees it.
#[derive(Clone)]
pub struct Event {
    pub uuid: String,
    pub kind: EventKind,
    pub date: Timestamp,
    /// With the listener's rights, never those of whoever caused the event.
    pub repo: Repo,
    /// The owner, where no user pushed.
    pub pusher: Account,
    pub updates: Vec<RefUpdate>,
    pub options: Vec<String>,
    /// See [`Push::known`].
    pub known: Vec<ObjectId>,
}

impl Push {
    pub fn by(repo: &Repo, updates: Vec<RefUpdate>) -> Self {
        Self {
            pusher: repo.caller().user().map(|user| user.id),
            updates,
            options: Vec::new(),
            known: Vec::new(),
            keeps_head: repo.caller().rights().refs.is_some(),
        }
    }

    /// Fills in [`Self::known`], before any ref moves. `objects` must see the new commits.
    pub async fn with_known_history(self, objects: &Objects) -> Self {
        let created = self.updates.iter().filter(|update| update.old.is_none());
        let targets: Vec<_> = created.filter_map(|update| update.new).collect();
        if targets.is_empty() {
            return self;
        }
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        match objects.read_heavy(&cancel, move |git| git.known_history(&targets)).await {
            Ok(known) => Self { known: known.iter().map(ToString::to_string).collect(), ..self },
            // Whether a push with a broken history is refused is for git to say.
            Err(error) => {
                tracing::warn!(cause = error.detail(), "cannot tell which commits are new");
                self
            }
        }
    }
}

impl Event {
    pub fn listener(&self) -> &Caller {
        self.repo.caller()
    }
}

impl EventRecord {
    pub fn new(
        kind: EventKind,
        repo: &repository::Model,
        push: Option<Push>,
        date: Timestamp,
    ) -> Self {
        Self {
            uuid: Uuid::new_v4().to_string(),
            kind,
            date,
            repo: repo.id,
            owner: repo.owner_id,
            name: repo.name.clone(),
            description: repo.description.clone(),
            visibility: repo.visibility.to_string(),
            push,
        }
    }

    pub fn from_json(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(Error::internal)
    }

    pub fn to_json(&self) -> Result<String> {
        serde_json::to_string(self).map_err(Error::internal)
    }

    /// To webhooks a push is three events. Plain ones get GIT_PRE_RECEIVE only here, after the refs
    /// have moved, so that a mere reader neither delays a push nor sees one that is refused.
    pub fn into_webhook_events(self) -> Result<Vec<Self>> {
        if self.kind != EventKind::PostReceive {
            return Ok(vec![self]);
        }
        // Derived, so that they are the same whenever a webhook's deliveries are queued.
        let uuid = Uuid::parse_str(&self.uuid).map_err(Error::internal)?.as_u128();
        let related = |number: u128, kind| Self {
            uuid: Uuid::from_u128(uuid ^ number).to_string(),
            kind,
            ..self.clone()
        };
        let before = related(1, EventKind::PreReceive);
        let after = Self { push: None, ..related(2, EventKind::Updated) };
        Ok(vec![before, self, after])
    }
}

impl Access {
    /// The repository as it was at the event. `None` unless `listener` may see it both as it is and
    /// as it was. Its deletion alone hides no event.
    pub(super) fn repo_at_event(
        &self,
        listener: &Caller,
        mut row: RepoRow,
        record: &EventRecord,
    ) -> Result<Option<Repo>> {
        row.repository.deleted = None;
        if self.check_visible(listener, row.clone()).is_none() {
            return Ok(None);
        }
        row.repository = repository::Model {
            name: record.name.clone(),
            description: record.description.clone(),
            visibility: record.visibility.parse()?,
            updated: record.date,
            ..row.repository
        };
        Ok(self
            .check_visible(listener, row)
            .filter(|repo| repo.require(record.kind.action()).is_ok()))
    }

    /// The event as `listener` sees it, if they may.
    pub(super) async fn visible_event(
        &self,
        db: &Db,
        listener: &Caller,
        record: EventRecord,
    ) -> Result<Option<Event>> {
        let row = db.repository(listener.rights().user, RepoKey::Id(record.repo)).await?;
        let Some(row) = row else { return Ok(None) };
        let Some(repo) = self.repo_at_event(listener, row, &record)? else { return Ok(None) };
        let EventRecord { uuid, kind, date, push, .. } = record;
        let Push { pusher, updates, options, known, .. } = push.unwrap_or_default();
        let known = known.iter().filter_map(|hex| parse_id(hex)).collect();
        let pusher = match pusher {
            Some(id) => db.account(id).await?,
            None => None,
        };
        let pusher = pusher.unwrap_or_else(|| repo.owner().clone());
        Ok(Some(Event { uuid, kind, date, repo, pusher, updates, options, known }))
    }
}
