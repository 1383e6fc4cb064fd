//! Bringing in repositories that exist elsewhere.

use super::{Imports, lfs_objects::shortfall};
use crate::{
    forge::{Caller, ImportSource, NewRepo, Repo, jobs::Job, quotas::room::measure_git},
    git::{Source, Staged, Tips},
    model::{Error, LfsPointer, RepoId, RepoStatus, Result, Scope},
    store::{
        Tx,
        entity::{repository, source},
    },
};

/// A source's git data, and the LFS objects that it names.
struct Fetched {
    staged: Staged,
    from: Source,
    pointers: Vec<LfsPointer>,
}

impl Imports {
    /// Returns when the repository is whole. It does not exist until its git data is, so a failure or
    /// a crash leaves nothing behind, or a `failure` that says that LFS objects are missing.
    pub async fn import(
        &self,
        caller: &Caller,
        new: NewRepo,
        source: ImportSource,
        mut progress: impl FnMut(&str) + Send,
    ) -> Result<Repo> {
        let (row, source) = self.prepare_import(caller, new, source).await?;
        let Fetched { staged, from, pointers } =
            self.stage_import(&row, &source, &mut progress).await?;
        let failure = shortfall(pointers.len(), "the import has not finished");
        let row = repository::Model { failure, ..row };
        let is_mirror = row.mirror;
        let follow = async move |tx: &Tx, repo_id| {
            if !is_mirror {
                return Ok(());
            }
            let source = tx.insert(source::Model { repo_id, ..source }).await?;
            self.record_sync(tx, source, Ok(())).await
        };
        let repo = self.repos.install(caller, row, staged, follow).await?;
        if pointers.is_empty() {
            return Ok(repo);
        }
        progress("Fetching LFS objects");
        let failure = self.fetch_lfs_objects(repo.id, &from, pointers).await?;
        self.record_shortfall(repo.id, failure).await?;
        self.access.reload(self.database.read(), caller, repo.id).await
    }

    /// Returns at once, with an empty repository that a job will fill or mark as failed.
    pub async fn start_import(
        &self,
        caller: &Caller,
        new: NewRepo,
        source: ImportSource,
    ) -> Result<Repo> {
        let (row, source) = self.prepare_import(caller, new, source).await?;
        let row = repository::Model { status: RepoStatus::Initializing, ..row };
        let now = self.clock.now();
        let fetch_later = async move |tx: &Tx, repo| {
            tx.insert(source::Model { repo_id: repo, ..source }).await?;
            Job::Import { repo }.enqueue(tx, now).await
        };
        self.repos.install(caller, row, self.repos.stage_empty().await?, fetch_later).await
    }

    /// The job.
    pub(in crate::forge) async fn finish_import(&self, id: RepoId) -> Result<()> {
        let found = self.database.read().repository_with_source(id).await?;
        let waiting = found.filter(|(repo, _)| repo.status == RepoStatus::Initializing);
        let Some((repo, source)) = waiting else { return Ok(()) };
        let (status, failure) = match self.stage_import(&repo, &source, |_| ()).await {
            Ok(Fetched { staged, from, pointers }) => {
                let shortfall = self.fetch_lfs_objects(id, &from, pointers).await?;
                staged.install(repo.rid).await.map(|()| (RepoStatus::Ready, shortfall))?
            }
            Err(transient @ Error::Unavailable { .. }) => return Err(transient),
            Err(error) => (RepoStatus::Failed, Some(error.logged().to_string())),
        };
        measure_git(&self.database, id, &self.storage.repository(repo.rid)).await?;
        let tx = self.database.begin().await?;
        let Some((repo, source)) = tx.repository_with_source(id).await? else { return Ok(()) };
        if repo.mirror && status == RepoStatus::Ready {
            self.record_sync(&tx, source, Ok(())).await?;
        } else {
            // The credentials go with it.
            tx.delete(source).await?;
        }
        self.repos
            .save(&tx, &Caller::operator(), repository::Model { status, failure, ..repo })
            .await?;
        tx.commit().await
    }

    async fn prepare_import(
        &self,
        caller: &Caller,
        new: NewRepo,
        source: ImportSource,
    ) -> Result<(repository::Model, source::Model)> {
        let row = repository::Model {
            mirror: source.mirror,
            ..self.repos.prepare_row(caller, new).await?
        };
        caller.rights().require_scope(Scope::ObjectsWrite)?;
        self.repos.require_room_for(&row, 0).await?;
        let source = self.accept_source(caller, &row, source).await?;
        Ok((row, source))
    }

    async fn stage_import(
        &self,
        repo: &repository::Model,
        source: &source::Model,
        mut progress: impl FnMut(&str) + Send,
    ) -> Result<Fetched> {
        let source = self.open_source(repo, source).await?;
        let staging = self.storage.stage_import(&source, &self.default_branch, &mut progress);
        let staged = self.with_import_timeout(Box::pin(staging)).await?;
        progress("Indexing the history");
        // Only speed depends on it, and the next push tries again.
        if let Err(error) = staged.repository().maintain().await {
            tracing::warn!(cause = error.detail(), "cannot index an imported repository");
        }
        self.repos.require_room_for(repo, staged.repository().size().await?).await?;
        let pointers = staged.repository().lfs_pointers(Tips::AllRefs, Tips::NONE).await?;
        Ok(Fetched { staged, from: source, pointers })
    }
}
