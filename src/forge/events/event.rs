//! What happens to repositories, as it is recorded and as each listener may see it.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::push::{ForcedRefs, Push};
use crate::{
    forge::{Account, Caller, CommitStatus, Repo, RepoKey, access::Access},
    git::{ObjectId, RefUpdate, parse_id},
    model::{
        AccountId, Error, EventKind, ReleaseChange, RepoId, Result, Rid, Timestamp, Visibility,
    },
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
    #[serde(default)]
    pub status: Option<CommitStatus>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release: Option<ReleaseChange>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub purged: Option<Purged>,
}

/// What the event of a deletion keeps of the repository's row, once that is gone.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Purged {
    pub rid: Rid,
    pub created: Timestamp,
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
    pub forced: ForcedRefs,
    /// The status that was set, as it was then.
    pub status: Option<CommitStatus>,
    pub release: Option<ReleaseChange>,
    /// For the events that follow it. `None` for a webhook.
    pub cursor: Option<String>,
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
            status: None,
            release: None,
            purged: None,
        }
    }

    pub fn of_status(repo: &repository::Model, status: CommitStatus) -> Self {
        let record = Self::new(EventKind::Status, repo, None, status.created);
        Self { status: Some(status), ..record }
    }

    pub fn of_release(repo: &repository::Model, change: ReleaseChange, date: Timestamp) -> Self {
        Self { release: Some(change), ..Self::new(EventKind::Release, repo, None, date) }
    }

    pub fn from_json(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(Error::internal)
    }

    pub fn to_json(&self) -> Result<String> {
        serde_json::to_string(self).map_err(Error::internal)
    }

    pub fn visibility(&self) -> Result<Visibility> {
        self.visibility.parse()
    }

    pub fn pusher(&self) -> Option<AccountId> {
        self.push.as_ref()?.pusher
    }

    /// `repo` as it was at the event.
    pub fn describe(&self, repo: repository::Model) -> Result<repository::Model> {
        let changes_repo = !matches!(self.kind, EventKind::Status | EventKind::Release);
        Ok(repository::Model {
            name: self.name.clone(),
            description: self.description.clone(),
            visibility: self.visibility()?,
            updated: if changes_repo { self.date } else { repo.updated },
            ..repo
        })
    }

    /// `repo` is the repository at the event, with the listener's rights.
    pub fn into_event(self, repo: Repo, pusher: Option<Account>) -> Event {
        let Self { uuid, kind, date, push, status, release, .. } = self;
        let Push { pusher: id, pusher_name, updates, options, known, forced, .. } =
            push.unwrap_or_default();
        let known = known.iter().filter_map(|hex| parse_id(hex)).collect();
        let pusher = pusher.or_else(|| Account::deleted(id?, &pusher_name?, date));
        let (pusher, cursor) = (pusher.unwrap_or_else(|| repo.owner().clone()), None);
        Event {
            uuid,
            kind,
            date,
            repo,
            pusher,
            updates,
            options,
            known,
            forced,
            status,
            release,
            cursor,
        }
    }

    /// Like [`Self::into_event`], and looks the pusher up.
    pub async fn load_event(self, db: &Db, repo: Repo) -> Result<Event> {
        let pusher = match self.pusher() {
            Some(id) => db.account(id).await?,
            None => None,
        };
        Ok(self.into_event(repo, pusher))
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
        row.repository = record.describe(row.repository)?;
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
        record.load_event(db, repo).await.map(Some)
    }
}
