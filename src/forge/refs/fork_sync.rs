//! Fast-forwarding a fork's branch to its source's, and telling how far apart they are.

use std::sync::Arc;

use super::RefWriter;
use crate::{
    concurrency::Cancel,
    forge::{Caller, Repo, RepoKey},
    git::{BranchName, Divergence, ObjectId, Reader, RefUpdate},
    model::{Action, Conflict, Error, Result},
};

/// What a sync did.
pub struct ForkSync {
    pub repo: Repo,
    pub branch: String,
    /// `None` if the fork lacked the branch.
    pub old: Option<ObjectId>,
    pub new: ObjectId,
}

impl ForkSync {
    pub fn merged(&self) -> bool {
        self.old != Some(self.new)
    }

    /// `old`, with git's 40 zeros for a branch that did not exist.
    pub fn old_or_zeros(&self) -> ObjectId {
        self.old.unwrap_or(ObjectId::null(self.new.kind()))
    }
}

impl RefWriter {
    /// Fast-forwards `branch`, or else the default branch, to where its upstream stands.
    pub async fn sync_fork(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        branch: Option<&str>,
    ) -> Result<ForkSync> {
        let fork = self.access.authorize(caller, key, Action::Push).await?;
        let source = self.source_to_sync_from(&fork).await?;
        let cancel = Cancel::default();
        let Upstream { branch, ours: old, theirs: new } =
            upstream(&fork, &source, branch, &cancel).await?;
        let mut outcome = ForkSync { repo: fork, branch: branch.to_string(), old, new };
        if !outcome.merged() {
            return Ok(outcome);
        }
        let quarantine = outcome.repo.disk().quarantine().await?;
        quarantine.fetch(source.disk(), new).await?;
        if let Some(old) = old {
            let (is_behind, is_ahead) = quarantine
                .objects()
                .read_heavy(&cancel, move |git| {
                    Ok((git.is_ancestor(old, new)?, git.is_ancestor(new, old)?))
                })
                .await?;
            if is_ahead {
                return Ok(ForkSync { new: old, ..outcome });
            }
            if !is_behind {
                let problem =
                    format!("{branch} has diverged from upstream; merge or rebase it with git");
                return Err(Error::conflict(Conflict::Diverged, problem));
            }
        }
        self.take_lfs_objects(&outcome.repo, &source, &quarantine, (old, new)).await?;
        let update = RefUpdate { name: branch.to_ref(), old, new: Some(new) };
        outcome.repo = self.apply_for_caller(&outcome.repo, &[update], quarantine).await?;
        Ok(outcome)
    }

    /// A source that is hidden from the caller reads the same as none.
    async fn source_to_sync_from(&self, fork: &Repo) -> Result<Repo> {
        let source = match fork.parent_id {
            Some(parent) => {
                self.access.find(fork.caller(), RepoKey::Id(parent), Action::ReadObjects).await?
            }
            None => None,
        };
        let source = source
            .ok_or_else(|| Error::conflict(Conflict::NotAFork, "the repository is not a fork"))?;
        require_no_more_visible(fork, &source).map(|()| source)
    }
}

/// A source's newer commits must not become more visible through its fork.
pub(super) fn require_no_more_visible(fork: &Repo, source: &Repo) -> Result<()> {
    if fork.visibility > source.visibility {
        let (ours, theirs) = (fork.visibility, source.visibility);
        let problem = format!(
            "the fork is {ours} but its source is {theirs}; make the fork {theirs} to sync it"
        );
        return Err(Error::conflict(Conflict::MoreVisible, problem));
    }
    Ok(())
}

impl Repo {
    /// This fork's default branch against the branch of `source` that a sync would follow. `None`
    /// if there is no such branch.
    pub async fn divergence_from(
        &self,
        source: &Repo,
        cancel: &Cancel,
    ) -> Result<Option<Arc<Divergence>>> {
        let Upstream { ours, theirs, .. } = match upstream(self, source, None, cancel).await {
            Err(Error::Conflict { reason: Conflict::NoBranch, .. }) => return Ok(None),
            found => found?,
        };
        let compare = move |fork: &Reader, source: &Reader| match ours {
            Some(ours) => fork.divergence(ours, source, &[theirs]),
            None => Ok(Arc::new(Divergence {
                behind: source.count_commits(theirs)?,
                ..Divergence::default()
            })),
        };
        self.objects()?.read_with_other(source.objects()?, cancel, compare).await.map(Some)
    }
}

/// A fork's branch, and the tips on both sides.
struct Upstream {
    branch: BranchName,
    ours: Option<ObjectId>,
    theirs: ObjectId,
}

fn tip(git: &Reader, branch: &BranchName) -> Result<Option<ObjectId>> {
    Ok(git.reference(&branch.to_ref())?.map(|found| found.target))
}

/// A branch follows the source's branch of the same name. The default branch follows the source's
/// default branch where there is none.
async fn upstream(
    fork: &Repo,
    source: &Repo,
    named: Option<&str>,
    cancel: &Cancel,
) -> Result<Upstream> {
    let named = named.map(BranchName::from);
    let read_ours = move |git: &Reader| {
        let default = git.default_branch()?;
        let branch = named.unwrap_or_else(|| default.clone());
        Ok((tip(git, &branch)?, branch == default, branch))
    };
    let (ours, is_default, branch) = fork.objects()?.read(cancel, read_ours).await?;
    let read_theirs = move |git: &Reader| {
        let fallback = if is_default { git.head()?.map(|head| head.target) } else { None };
        match tip(git, &branch)?.or(fallback) {
            Some(theirs) => Ok(Upstream { branch, ours, theirs }),
            None => Err(Error::conflict(
                Conflict::NoBranch,
                format!("the source has no branch {branch:?}"),
            )),
        }
    };
    source.objects()?.read(cancel, read_theirs).await
}
