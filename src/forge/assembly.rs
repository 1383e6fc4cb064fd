//! Building the services, each from those before it.

use std::ops::Deref;

use tokio_util::task::TaskTracker;

use super::{
    access::Access,
    accounts::Accounts,
    admin::Admin,
    auth::Auth,
    blobs::Blobs,
    config::Config,
    content::artifacts::Artifacts,
    events::{Events, webhooks::Webhooks},
    jobs::runner::JobRunner,
    lfs::Lfs,
    oauth::OAuth,
    purges::Purges,
    quotas::Quotas,
    refs::{RefWriter, git_service::GitService},
    releases::Releases,
    repos::{Repos, imports::Imports},
    secret_keys::SecretKeys,
    statuses::Statuses,
};
use crate::{
    concurrency::{Lanes, Shared},
    git::{BranchName, Storage},
    model::{Limits, Result, Timestamp, Urls},
    store::Database,
};

/// One installation. Cheap to clone.
#[derive(Clone)]
pub struct Forge(Shared<Services>);

pub struct Services {
    pub access: Shared<Access>,
    pub accounts: Shared<Accounts>,
    pub admin: Shared<Admin>,
    pub artifacts: Shared<Artifacts>,
    pub auth: Shared<Auth>,
    pub blobs: Shared<Blobs>,
    pub events: Shared<Events>,
    pub git: Shared<GitService>,
    pub imports: Shared<Imports>,
    pub jobs: JobRunner,
    pub lfs: Shared<Lfs>,
    pub oauth: Shared<OAuth>,
    pub purges: Shared<Purges>,
    pub quotas: Shared<Quotas>,
    pub refs: Shared<RefWriter>,
    pub releases: Shared<Releases>,
    pub repos: Shared<Repos>,
    pub statuses: Shared<Statuses>,
    pub webhooks: Shared<Webhooks>,
    config: Config,
    database: Shared<Database>,
    storage: Storage,
    /// Work that outlives the request that began it.
    tasks: TaskTracker,
}

impl Deref for Forge {
    type Target = Services;

    fn deref(&self) -> &Services {
        &self.0
    }
}

impl Forge {
    /// Creates and migrates whatever is missing.
    pub async fn open(config: Config) -> Result<Self> {
        config.default_branch.parse::<BranchName>()?;
        config.create_data_dir()?;
        // First, so that nothing is touched if the data is a newer release's.
        let database = Database::open(&config.database).await?;
        Self::assemble(config, database).await
    }

    /// Creates no key and migrates nothing, lest a wrong setting pass for an empty installation in
    /// good health.
    pub async fn open_existing(config: Config) -> Result<Self> {
        SecretKeys::require(&config.data_dir)?;
        let database = Database::open_existing(&config.database).await?;
        Self::assemble(config, database).await
    }

    async fn assemble(config: Config, database: Database) -> Result<Self> {
        let storage = Storage::open(&config.data_dir, &config.limits, &config.fsck_allow).await?;
        let keys = Shared::new(SecretKeys::open(&config.data_dir)?);
        let (database, tasks) = (Shared::new(database), TaskTracker::new());

        let access = Shared::new(Access::new(&database, &storage));
        let blobs = Shared::new(Blobs::new(&config, &database, &storage));
        let auth = Shared::new(Auth::new(&config, &database, &keys, &tasks, &access));
        let accounts = Shared::new(Accounts::new(&config, &database, &auth));
        let oauth = Shared::new(OAuth::new(&config, &database, &auth));
        let webhooks = Shared::new(Webhooks::new(&config, &database, &access, &keys));
        let events = Shared::new(Events::new(&config, &database, &keys, &access, &auth, &webhooks));
        let refs =
            Shared::new(RefWriter::new(&config, &database, &storage, &access, &events, &webhooks));
        let repos = Shared::new(Repos::new(&config, &database, &storage, &access, &events, &refs));
        let imports =
            Shared::new(Imports::new(&config, &database, &storage, &keys, &access, &blobs, &repos));
        let artifacts = Shared::new(Artifacts::new(&config, &database, &access, &blobs));
        let releases =
            Releases::new(&config, &database, &access, &artifacts, &blobs, &events, &refs);
        let quotas = Shared::new(Quotas::new(&config, &database, &storage));
        let git = Shared::new(GitService::new(&tasks, &access, &refs, &repos));
        let lfs = Shared::new(Lfs::new(
            &config,
            &database,
            storage.lanes(),
            &access,
            &auth,
            &blobs,
            &repos,
        ));
        let statuses = Shared::new(Statuses::new(&config, &database, &access, &events));
        let admin = Shared::new(Admin::new(&config, &database, &storage, &blobs));
        let purges =
            Shared::new(Purges::new(&config, &database, &storage, &access, &admin, &blobs, &refs));
        let jobs = JobRunner {
            database: database.clone(),
            storage: storage.clone(),
            tasks: tasks.clone(),
            clock: config.clock,
            admin: admin.clone(),
            auth: auth.clone(),
            blobs: blobs.clone(),
            events: events.clone(),
            imports: imports.clone(),
            oauth: oauth.clone(),
            purges: purges.clone(),
            quotas: quotas.clone(),
            refs: refs.clone(),
            repos: repos.clone(),
            webhooks: webhooks.clone(),
        };
        Ok(Self(Shared::new(Services {
            access,
            accounts,
            admin,
            artifacts,
            auth,
            blobs,
            events,
            git,
            imports,
            jobs,
            lfs,
            oauth,
            purges,
            quotas,
            refs,
            releases: Shared::new(releases),
            repos,
            statuses,
            webhooks,
            config,
            database,
            storage,
            tasks,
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
        self.auth.token_uses.store().await;
        self.database.close().await
    }
}
