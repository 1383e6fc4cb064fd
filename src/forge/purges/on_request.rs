//! A purge that an admin or the operator asks for.

use super::{
    Purges,
    removal::{Keep, LfsOutcome},
};
use crate::{
    forge::{Caller, Repo, RepoKey, repos::audit::Audited},
    model::{Action, RepoStatus, Result},
    store::entity::repository,
};

/// What `spinney gc` is to do.
#[derive(Clone, Copy)]
pub struct GcOptions {
    /// Purge, in place of ordinary upkeep.
    pub now: bool,
    pub with_forks: bool,
}

pub struct GcReport {
    pub lfs: LfsOutcome,
    /// Forks and their forks, deleted ones too.
    pub forks_done: usize,
    pub forks_left: usize,
}

impl Purges {
    pub async fn purge_unreachable(&self, caller: &Caller, key: RepoKey<'_>) -> Result<Repo> {
        let repo = self.access.authorize(caller, key, Action::Purge).await?;
        repo.access().require_ready()?;
        self.purge_audited(caller, &repo).await?;
        self.access.reload(self.database.read(), caller, repo.id).await
    }

    /// For the operator, who may know of every fork.
    pub async fn gc(&self, key: RepoKey<'_>, options: GcOptions) -> Result<GcReport> {
        let caller = Caller::operator();
        let repo = self.access.authorize(&caller, key, Action::Purge).await?;
        repo.access().require_ready()?;
        let mut lfs = self.gc_one(&caller, &repo, options).await?;
        // Listed afterwards, since a fork that is made from now on gets nothing that has gone.
        let (mut parents, mut forks_done, mut forks_left) = (vec![repo.id], 0, 0);
        while let Some(parent) = parents.pop() {
            for fork in self.database.read().fork_rows(parent).await? {
                parents.push(fork.id);
                if options.with_forks && fork.status == RepoStatus::Ready {
                    let LfsOutcome { removed, awaited } =
                        self.gc_one(&caller, &fork, options).await?;
                    lfs = LfsOutcome {
                        removed: lfs.removed + removed,
                        awaited: lfs.awaited + awaited,
                    };
                    forks_done += 1;
                } else {
                    forks_left += 1;
                }
            }
        }
        Ok(GcReport { lfs, forks_done, forks_left })
    }

    async fn gc_one(
        &self,
        caller: &Caller,
        row: &repository::Model,
        options: GcOptions,
    ) -> Result<LfsOutcome> {
        let outcome = if options.now {
            self.purge_audited(caller, row).await?
        } else {
            self.prune(row.id).await.map(|()| LfsOutcome::default())?
        };
        self.admin.maintain(row.id).await.map(|()| outcome)
    }

    /// The entry comes first, so that no crash leaves a removal that nobody answers for.
    async fn purge_audited(&self, caller: &Caller, row: &repository::Model) -> Result<LfsOutcome> {
        let tx = self.database.begin().await?;
        Audited::Purged.record(&tx, caller.rights().user, row.id, self.clock.now()).await?;
        tx.commit().await?;
        self.purge(row, Keep::Nothing).await
    }
}
