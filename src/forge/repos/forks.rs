//! Making and counting forks.

use std::collections::HashMap;

use super::{Repos, settings::require_visibility_within};
use crate::{
    forge::{
        Caller, NewRepo, Repo, RepoKey, access::lookup::ids_for, jobs::Job,
        lfs::copies::copy_lfs_objects, quotas::room::measure_git,
    },
    model::{Action, RepoId, RepoName, RepoStatus, Result, Visibility},
    store::{Tx, entity::repository},
};

/// Whatever is left out follows the source, but for the owner: that is the caller.
#[derive(Default)]
pub struct NewFork {
    pub owner: Option<String>,
    pub name: Option<RepoName>,
    pub description: Option<String>,
    pub visibility: Option<Visibility>,
}

impl Repos {
    pub async fn fork_repository(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        fork: NewFork,
    ) -> Result<Repo> {
        let source = self.access.authorize(caller, key, Action::Fork).await?;
        let visibility = fork.visibility.unwrap_or(source.visibility);
        require_visibility_within(visibility, source.visibility)?;
        let new = NewRepo {
            owner: fork.owner,
            name: fork.name.map_or_else(|| source.name.parse(), Ok)?,
            description: fork.description.or_else(|| source.description.clone()),
            visibility,
        };
        let row = repository::Model {
            parent_id: Some(source.id),
            max_visibility: source.visibility,
            pushed: source.pushed,
            ..self.prepare_row(caller, new).await?
        };
        let (from, now) = (source.id, self.clock.now());
        let share_objects = async move |tx: &Tx, to| {
            copy_lfs_objects(tx, &self.limits, [from, to], None, now).await
        };
        if let Some(linked) = self.storage.stage_fork(source.disk(), false).await? {
            return self.install(caller, row, linked, share_objects).await;
        }
        self.require_room_for(&row, source.git_size.unwrap_or_default().cast_unsigned()).await?;
        let row = repository::Model { status: RepoStatus::Initializing, ..row };
        let copy_later = async move |tx: &Tx, repo| {
            copy_lfs_objects(tx, &self.limits, [from, repo], None, now).await?;
            Job::CopyFork { repo }.enqueue(tx, now).await
        };
        self.install(caller, row, self.stage_empty().await?, copy_later).await
    }

    /// The job for a fork whose files could not be linked.
    pub(in crate::forge) async fn copy_fork(&self, id: RepoId) -> Result<()> {
        let db = self.database.read();
        let fork =
            db.repository_row(id).await?.filter(|fork| fork.status == RepoStatus::Initializing);
        let Some(fork) = fork else { return Ok(()) };
        let source = match fork.parent_id {
            Some(parent) => db.repository_row(parent).await?,
            None => None,
        };
        let copy = match source {
            Some(source) => {
                self.storage.stage_fork(&self.storage.repository(source.rid), true).await?
            }
            None => None,
        };
        let failure = match copy {
            Some(copy) => copy.install(fork.rid).await.map(|()| None)?,
            None => Some("its source was purged before it could be copied".to_owned()),
        };
        measure_git(&self.database, id, &self.storage.repository(fork.rid)).await?;
        let status = if failure.is_some() { RepoStatus::Failed } else { RepoStatus::Ready };
        let tx = self.database.begin().await?;
        if let Some(fork) = tx.repository_row(id).await? {
            // The copy may hold commits that came after the fork was asked for.
            if let Some(parent) = fork.parent_id {
                tx.copy_lfs_objects(parent, id, None, self.clock.now()).await?;
            }
            self.save(&tx, &Caller::operator(), repository::Model { status, failure, ..fork })
                .await?;
        }
        tx.commit().await
    }

    /// How many forks of each of `repos` are listed for the caller, in one query.
    pub async fn count_forks(
        &self,
        caller: &Caller,
        repos: &[Repo],
    ) -> Result<HashMap<RepoId, i64>> {
        let ids = ids_for(repos, Action::ReadMetadata)?;
        if !repos.iter().any(Repo::has_forks) {
            return Ok(HashMap::new());
        }
        Ok(self.database.read().count_forks(caller.rights(), ids).await?.into_iter().collect())
    }
}
