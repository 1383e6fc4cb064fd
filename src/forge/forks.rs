//! Forks, and keeping them level with their source.

use std::{collections::HashMap, sync::Arc};

use super::{
    Caller, Forge, NewRepo, Repo, RepoKey, jobs::Job, lookup::ids_for,
    settings::require_visibility_within,
};
use crate::{
    git::{BString, Cancel, Divergence, ObjectId, Reader, RefUpdate},
    model::{Action, Conflict, Error, RepoId, RepoName, RepoStatus, Result, Visibility},
    store::entity::repository,
};

/// Whatever is left out follows the source, but for the owner: that is the caller.
#[derive(Default)]
pub struct NewFork {
    pub owner: Option<String>,
    pub name: Option<RepoName>,
    pub description: Option<String>,
    pub visibility: Option<Visibility>,
}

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

impl Forge {
    pub async fn fork_repository(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        fork: NewFork,
    ) -> Result<Repo> {
        let source = self.authorize(caller, key, Action::Fork).await?;
        let visibility = fork.visibility.unwrap_or(source.visibility);
        require_visibility_within(visibility, source.visibility)?;
        let new = NewRepo {
            owner: fork.owner,
            name: fork.name.map_or_else(|| source.name.parse(), Ok)?,
            description: fork.description.or_else(|| source.description.clone()),
            visibility,
        };
        let draft = repository::Model {
            parent_id: Some(source.id),
            max_visibility: source.visibility,
            pushed: source.pushed,
            ..self.draft(caller, new).await?
        };
        if let Some(linked) = self.storage.stage_fork(source.disk(), false).await? {
            return self.establish(caller, draft, linked, async |_, _| Ok(())).await;
        }
        let draft = repository::Model { status: RepoStatus::Initializing, ..draft };
        let now = self.now();
        let copy_later = async move |tx: &_, repo| Job::CopyFork { repo }.enqueue(tx, now).await;
        self.establish(caller, draft, self.stage_empty().await?, copy_later).await
    }

    /// The job for a fork whose files could not be linked.
    pub(super) async fn copy_fork(&self, id: RepoId) -> Result<()> {
        let db = self.store.read();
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
        let status = if failure.is_some() { RepoStatus::Failed } else { RepoStatus::Ready };
        let tx = self.store.begin().await?;
        if let Some(fork) = tx.repository_row(id).await? {
            self.save(&tx, &Caller::operator(), repository::Model { status, failure, ..fork })
                .await?;
        }
        self.commit(tx).await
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
        Ok(self.store.read().count_forks(caller.rights(), ids).await?.into_iter().collect())
    }

    /// Fast-forwards `branch`, or else the default branch, to where its upstream stands.
    pub async fn sync_fork(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        branch: Option<&str>,
    ) -> Result<ForkSync> {
        let fork = self.authorize(caller, key, Action::Push).await?;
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
        let update = RefUpdate { name: branch_ref(&branch), old, new: Some(new) };
        outcome.repo = self.move_refs(&outcome.repo, vec![update], quarantine).await?;
        Ok(outcome)
    }

    /// A source that is hidden from the caller reads the same as none.
    async fn source_to_sync_from(&self, fork: &Repo) -> Result<Repo> {
        let source = match fork.parent_id {
            Some(parent) => {
                self.find(fork.caller(), RepoKey::Id(parent), Action::ReadObjects).await?
            }
            None => None,
        };
        let source = source
            .ok_or_else(|| Error::conflict(Conflict::NotAFork, "the repository is not a fork"))?;
        if fork.visibility > source.visibility {
            let (ours, theirs) = (fork.visibility, source.visibility);
            let problem = format!(
                "the fork is {ours} but its source is {theirs}; make the fork {theirs} to sync it"
            );
            return Err(Error::conflict(Conflict::MoreVisible, problem));
        }
        Ok(source)
    }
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
        self.objects()?.read_beside(source.objects()?, cancel, compare).await.map(Some)
    }
}

/// A fork's branch, and the tips on both sides.
struct Upstream {
    branch: BString,
    ours: Option<ObjectId>,
    theirs: ObjectId,
}

fn branch_ref(branch: &[u8]) -> BString {
    [b"refs/heads/", branch].concat().into()
}

fn tip(git: &Reader, branch: &[u8]) -> Result<Option<ObjectId>> {
    Ok(git.reference(&branch_ref(branch))?.map(|found| found.target))
}

/// A branch follows the source's branch of the same name. The default branch follows the source's
/// default branch where there is none.
async fn upstream(
    fork: &Repo,
    source: &Repo,
    named: Option<&str>,
    cancel: &Cancel,
) -> Result<Upstream> {
    let named = named.map(BString::from);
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
