//! Keeping mirrors in sync with their sources.

use std::collections::HashMap;

use super::Imports;
use crate::{
    forge::{Caller, Repo, RepoKey, access::lookup::ids_for, jobs::Job, repos::audit::Audited},
    model::{Action, Conflict, Error, RepoId, Result, Timestamp},
    store::{
        Tx,
        entity::{repository, source},
    },
};

/// A mirror's source, and the state of its sync.
#[derive(Clone)]
pub struct Mirror {
    pub url: String,
    pub last_synced: Option<Timestamp>,
    pub next_sync: Option<Timestamp>,
    pub last_error: Option<String>,
}

impl Imports {
    /// Queues a sync, and returns at once.
    pub async fn sync_mirror(&self, caller: &Caller, key: RepoKey<'_>) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::SyncMirror).await?;
        require_mirror(&repo)?;
        self.queue_sync(tx, repo.id).await?;
        Ok(repo)
    }

    /// Makes a mirror an ordinary repository, and forgets its source's credentials.
    pub async fn stop_mirroring(&self, caller: &Caller, key: RepoKey<'_>) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::StopMirroring).await?;
        require_mirror(&repo)?;
        repo.access().require_ready()?;
        let found = tx.repository_with_source(repo.id).await?;
        let (row, source) = found.ok_or_else(|| Error::internal("a mirror has no source"))?;
        tx.delete(source).await?;
        Job::MirrorDue { repo: repo.id }.withdraw(&tx).await?;
        self.repos.audit(&tx, caller, repo.id, Audited::MirroringStopped).await?;
        let repo = self.repos.save(&tx, caller, repository::Model { mirror: false, ..row }).await?;
        tx.commit().await.map(|()| repo)
    }

    /// The state of those of `repos` that are mirrors, in one query.
    pub async fn mirrors(
        &self,
        caller: &Caller,
        repos: &[Repo],
    ) -> Result<HashMap<RepoId, Mirror>> {
        let rows = self.database.read().sources(ids_for(repos, Action::ReadMetadata)?).await?;
        let describe = |row: source::Model| {
            let source::Model { repo_id, address, last_synced, next_sync, last_error, .. } = row;
            let mut mirror = Mirror { url: address, last_synced, next_sync, last_error };
            // The layout of the server's disk is for its admins.
            if mirror.url.starts_with('/') && !caller.rights().administers_site() {
                mirror.url.clear();
                mirror.last_error = mirror.last_error.map(|_| "the sync failed".to_owned());
            }
            (repo_id, mirror)
        };
        Ok(rows.into_iter().map(describe).collect())
    }

    /// The job that waits until a mirror's sync is due. It is apart from the sync itself, so that planning
    /// the next sync never puts off one that was asked for meanwhile.
    pub(in crate::forge) async fn mirror_due(&self, id: RepoId) -> Result<()> {
        self.queue_sync(self.database.begin().await?, id).await
    }

    async fn queue_sync(&self, tx: Tx, id: RepoId) -> Result<()> {
        if let Some((_, source)) = tx.repository_with_source(id).await? {
            tx.update(source::Model { next_sync: Some(self.clock.now()), ..source }).await?;
            Job::SyncMirror { repo: id }.enqueue(&tx, self.clock.now()).await?;
        }
        tx.commit().await
    }

    /// The job. A failure is shown on the mirror, which tries again when its sync is next due.
    pub(in crate::forge) async fn run_mirror_sync(&self, id: RepoId) -> Result<()> {
        let found = self.database.read().repository_with_source(id).await?;
        let Some((repo, source)) = found else { return Ok(()) };
        let outcome = self.fetch_and_move_refs(&repo, &source).await;
        let tx = self.database.begin().await?;
        if let Some((_, source)) = tx.repository_with_source(id).await? {
            self.record_sync(&tx, source, outcome).await?;
        }
        tx.commit().await
    }

    async fn fetch_and_move_refs(
        &self,
        repo: &repository::Model,
        source: &source::Model,
    ) -> Result<()> {
        // A deleted or archived mirror stops here, and resumes when it is brought back.
        let (server, key) = (Caller::operator(), RepoKey::Id(repo.id));
        let mirror = self.access.authorize(&server, key, Action::SyncMirror).await?;
        let source = self.open_source(repo, source).await?;
        let fetched =
            self.with_import_timeout(Box::pin(mirror.disk().fetch_mirror(&source))).await?;
        self.fetch_mirrors_lfs_objects(repo, &source, &fetched).await?;
        self.refs.move_mirror_refs(&mirror, fetched).await
    }

    /// Notes how a sync went, and plans the next.
    pub(super) async fn record_sync(
        &self,
        tx: &Tx,
        mut source: source::Model,
        outcome: Result<()>,
    ) -> Result<()> {
        let next = self.clock.now() + self.mirror_interval;
        if outcome.is_ok() {
            source.last_synced = Some(self.clock.now());
        }
        source.last_error = outcome.err().map(|error| error.logged().to_string());
        source.next_sync = Some(next);
        Job::MirrorDue { repo: source.repo_id }.enqueue(tx, next).await?;
        tx.update(source).await.map(drop)
    }
}

fn require_mirror(repo: &Repo) -> Result<()> {
    if repo.mirror {
        return Ok(());
    }
    Err(Error::conflict(Conflict::NotAMirror, "the repository is not a mirror"))
}
