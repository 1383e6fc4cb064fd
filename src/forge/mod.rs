//! The use cases, a file for each topic. Every interface calls these and nothing below them.
//!
//! Each takes a [`Caller`] and checks their rights. A change, its audit entry and the jobs that
//! follow from it are one transaction. Whoever needs both a repository's write lock and a
//! transaction takes the lock first.

mod accounts;
mod archives;
mod artifacts;
mod audit;
mod backup;
mod blobs;
mod caller;
mod collaborators;
mod creation;
mod deletion;
mod deploy_keys;
mod events;
mod first_commits;
mod follows;
mod forks;
mod git_service;
mod guesses;
mod identities;
mod imports;
mod inspection;
mod jobs;
mod key_holders;
mod keys;
mod lookup;
mod maintenance;
mod mirrors;
pub mod oauth;
mod organizations;
mod passwords;
mod push_options;
mod ref_changes;
mod repo;
mod restoration;
mod sessions;
mod settings;
mod sources;
mod templates;
mod tokens;
mod transfers;
mod user_keys;
mod vitals;
mod writing;

use std::{fs, ops::Deref, path::PathBuf, time::Duration};

use tokio::sync::Notify;
use tokio_util::task::TaskTracker;

pub use self::{
    accounts::{NewUser, ProfileChanges, UserChanges},
    archives::Archive,
    artifacts::Upload,
    audit::AuditEntry,
    blobs::{Content, SNIFF},
    caller::Caller,
    collaborators::Collaborator,
    creation::NewRepo,
    events::{Event, Feed, webhooks},
    first_commits::Init,
    follows::{Follower, Interest},
    forks::{ForkSync, NewFork},
    git_service::GitSession,
    identities::{Arrival, Errand, PROVIDER_CALLBACK},
    inspection::Finding,
    mirrors::Mirror,
    organizations::{Membership, OrgChanges},
    repo::Repo,
    sessions::SESSION_LIFETIME,
    settings::RepoChanges,
    sources::ImportSource,
    templates::{License, Templates},
    tokens::{NewToken, TOKEN_PREFIX},
    transfers::TransferOffer,
    writing::{CommitRequest, RefRequest},
};
pub use crate::store::{
    Database, FollowerStart, RepoFilter, RepoKey, RepoPosition, Start,
    entity::{
        account::Model as Account, artifact::Model as Artifact, deploy_key::Model as DeployKey,
        token::Model as Token, user_key::Model as UserKey,
    },
};
use crate::{
    concurrency::{KeyedSemaphore, Lanes},
    git::{self, Storage},
    model::{Clock, Error, Limit, Limits, RepoId, Result, Shared, Timestamp, Urls},
    net::{Guard, Provider},
    store::Store,
};

/// What the operator decided.
pub struct Config {
    pub data_dir: PathBuf,
    pub database: Database,
    pub urls: Urls,
    pub default_branch: String,
    pub allow_private_targets: bool,
    pub fsck_allow: Vec<String>,
    pub mirror_interval: Duration,
    pub maintenance_delay: Duration,
    pub provider: Option<Provider>,
    pub limits: Limits,
    pub clock: Clock,
}

impl Config {
    fn create_data_dir(&self) -> Result<()> {
        fs::create_dir_all(&self.data_dir).map_err(|error| {
            Error::internal(format_args!("cannot create {}: {error}", self.data_dir.display()))
        })
    }

    fn guard(&self) -> Guard {
        Guard { allow_private: self.allow_private_targets }
    }
}

/// One installation. Cheap to clone.
#[derive(Clone)]
pub struct Forge(Shared<Parts>);

pub struct Parts {
    config: Config,
    store: Store,
    storage: Storage,
    keys: keys::Keys,
    guesses: guesses::Guesses,
    event_poller: events::EventPoller,
    webhook_dispatcher: webhooks::WebhookDispatcher,
    webhook_sender: webhooks::WebhookSender,
    /// Work that outlives the request that began it.
    tasks: TaskTracker,
    /// Tells of each commit that may have queued a job or recorded an event.
    committed: Notify,
    /// One node's commits to a repository go one at a time, instead of each undoing the others'
    /// work. It is for speed alone: the compare-and-swap of the ref is what keeps them safe.
    committers: KeyedSemaphore<RepoId>,
}

impl Deref for Forge {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

impl Forge {
    /// Creates and migrates whatever is missing.
    pub async fn open(config: Config) -> Result<Self> {
        git::check_branch_name(&config.default_branch)?;
        config.create_data_dir()?;
        // First, so that nothing is touched if the data is a newer release's.
        let store = Store::open(&config.database).await?;
        Self::around(store, config).await
    }

    /// Creates no key and migrates nothing, lest a wrong setting pass for an empty installation in
    /// good health.
    pub async fn open_existing(config: Config) -> Result<Self> {
        keys::Keys::require(&config.data_dir)?;
        let store = Store::open_existing(&config.database).await?;
        Self::around(store, config).await
    }

    async fn around(store: Store, config: Config) -> Result<Self> {
        let Config { data_dir, limits, fsck_allow, .. } = &config;
        let storage = Storage::open(data_dir, limits, fsck_allow).await?;
        let keys = keys::Keys::open(data_dir)?;
        let (tasks, committed) = (TaskTracker::new(), Notify::new());
        let webhook_sender = webhooks::WebhookSender::new(config.guard(), keys.webhooks.clone());
        let guesses = guesses::Guesses::default();
        Ok(Self(Shared::new(Parts {
            config,
            committers: KeyedSemaphore::new(1),
            event_poller: events::EventPoller::new(),
            webhook_dispatcher: webhooks::WebhookDispatcher::default(),
            webhook_sender,
            store,
            storage,
            keys,
            guesses,
            tasks,
            committed,
        })))
    }

    pub fn urls(&self) -> &Urls {
        &self.config.urls
    }

    pub fn limits(&self) -> &Limits {
        &self.config.limits
    }

    pub fn lanes(&self) -> &Lanes {
        self.storage.lanes()
    }

    pub fn now(&self) -> Timestamp {
        self.config.clock.now()
    }

    /// Gives up on `work` when one request's time is over.
    pub async fn in_request_time<T>(&self, work: impl Future<Output = T>) -> Result<T> {
        let max = self.limits().request_time;
        tokio::time::timeout(max, work).await.map_err(|_| {
            let problem = format!("the request took over {max:?}; ask for less at a time");
            Error::limit(Limit::RequestTime, problem)
        })
    }

    /// Runs `work` to its end even if the client leaves, so that no change stops halfway.
    pub async fn uninterrupted<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Result<T> {
        Ok(self.tasks.spawn(tracing::Instrument::in_current_span(work)).await?)
    }

    /// Waits for work under way, then lets go of the database.
    pub async fn close(&self) -> Result<()> {
        self.tasks.close();
        self.tasks.wait().await;
        self.store.close().await
    }
}
