//! Merging a commit into a branch, also from a fork or its source.

use std::sync::Arc;

use async_trait::async_trait;

use super::{
    RefWriter,
    branch_update::{BranchTarget, BranchUpdate, NewTip, TipBuilder},
    change::Origin,
    fork_sync::require_no_more_visible,
};
use crate::{
    concurrency::Cancel,
    forge::{Caller, Repo, RepoKey},
    git::{
        Authorship, Divergence, FileEditRequest, ObjectId, Quarantine, Reader, Signature, Workspace,
    },
    model::{Action, Conflict, Error, Result},
};

const MAX_RESOLUTIONS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MergeStrategy {
    Merge,
    FastForward,
    Squash,
    Rebase,
}

pub struct MergeRequest<'a> {
    /// Its short name.
    pub branch: String,
    /// Any revision of the head's repository.
    pub head: String,
    /// A fork or the source. The same repository by default.
    pub head_repo: Option<RepoKey<'a>>,
    pub strategy: MergeStrategy,
    pub message: Option<String>,
    /// The caller by default, who is always the committer.
    pub author: Option<Signature>,
    pub expected_head: Option<String>,
    pub resolutions: Arc<[FileEditRequest]>,
}

impl MergeRequest<'_> {
    fn check(&self) -> Result<()> {
        check_commit(self.message.as_deref(), &self.resolutions)?;
        let given = [
            ("resolutions", !self.resolutions.is_empty()),
            ("message", self.message.is_some()),
            ("author", self.author.is_some()),
        ];
        match (self.strategy, given.into_iter().find(|(_, is_given)| *is_given)) {
            (MergeStrategy::FastForward | MergeStrategy::Rebase, Some((field, _))) => {
                let problem =
                    format!("only a merge commit or a squash takes {field}; leave it out");
                Err(Error::invalid(field, problem))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn check_commit(message: Option<&str>, resolutions: &[FileEditRequest]) -> Result<()> {
    if message.is_some_and(|message| message.trim().is_empty()) {
        return Err(Error::invalid("message", "the message is blank; leave it out to get git's"));
    }
    if resolutions.len() > MAX_RESOLUTIONS {
        let problem = format!("there may be at most {MAX_RESOLUTIONS} resolutions");
        return Err(Error::invalid("resolutions", problem));
    }
    Ok(())
}

/// The commit that the input `field` names.
pub(super) async fn find_commit(
    repo: &Repo,
    field: &'static str,
    revision: &str,
    cancel: &Cancel,
) -> Result<ObjectId> {
    let revision = revision.to_owned();
    repo.objects()?.read(cancel, move |git| git.require_commit(field, &revision)).await
}

impl RefWriter {
    pub async fn merge(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        request: MergeRequest<'_>,
        cancel: &Cancel,
    ) -> Result<BranchUpdate> {
        let repo = self.access.authorize(caller, key, Action::Push).await?;
        let target = BranchTarget::parse(&request.branch, request.expected_head.as_deref())?;
        request.check()?;
        let source = match request.head_repo {
            Some(key) => self.access.related(&repo, key).await?,
            None => repo.clone(),
        };
        if repo.parent_id == Some(source.id) {
            require_no_more_visible(&repo, &source)?;
        }
        let merge = Merge {
            head: find_commit(&source, "head", &request.head, cancel).await?,
            committer: self.author(caller)?,
            writer: self,
            repo: &repo,
            source: &source,
            target: &target,
            request: &request,
            cancel,
        };
        self.update_branch(&repo, &target, &merge, cancel).await
    }
}

struct Merge<'a> {
    writer: &'a RefWriter,
    repo: &'a Repo,
    /// Where `head` is.
    source: &'a Repo,
    target: &'a BranchTarget,
    request: &'a MergeRequest<'a>,
    head: ObjectId,
    committer: Signature,
    cancel: &'a Cancel,
}

#[async_trait]
impl TipBuilder for Merge<'_> {
    async fn build(&self, quarantine: &Quarantine, tip: Option<ObjectId>) -> Result<NewTip> {
        let (tip, head) = (tip.ok_or_else(|| self.target.missing())?, self.head);
        let (ours, theirs) = (self.repo.objects()?, self.source.objects()?);
        let compare = move |theirs: &Reader, ours: &Reader| theirs.divergence(head, ours, &[tip]);
        let divergence = theirs.read_with_other(ours, self.cancel, compare).await?;
        divergence.require_related()?;
        let is_plain = self.request.resolutions.is_empty();
        if divergence.ahead.is_empty() && is_plain {
            return Ok(tip.into());
        }
        let workspace = self.repo.disk().workspace(&[theirs], self.cancel).await?;
        let id = match self.request.strategy {
            MergeStrategy::Merge | MergeStrategy::Squash => {
                self.commit(&workspace, tip, divergence).await?
            }
            MergeStrategy::Rebase => {
                workspace.rebase(tip, head, divergence, &self.committer).await?
            }
            MergeStrategy::FastForward if divergence.behind == 0 => head,
            MergeStrategy::FastForward => {
                let branch = &self.target.branch;
                let problem = format!("{branch} has commits that the head lacks; merge or rebase");
                return Err(Error::conflict(Conflict::Diverged, problem));
            }
        };
        workspace.export(tip, id, quarantine).await?;
        self.writer.take_lfs_objects(self.repo, self.source, quarantine, (Some(tip), id)).await?;
        let from_other_repo = self.source.id != self.repo.id;
        let origin =
            if is_plain { Origin::Merge { head, from_other_repo } } else { Origin::Caller };
        Ok(NewTip { id, checked: Some(id), origin })
    }
}

impl Merge<'_> {
    async fn commit(
        &self,
        workspace: &Workspace,
        tip: ObjectId,
        divergence: Arc<Divergence>,
    ) -> Result<ObjectId> {
        let Self { request, committer, .. } = self;
        let merged = workspace.merge(tip, self.head).await?;
        let tree = workspace.resolve(merged, request.resolutions.clone()).await?;
        let message = match &request.message {
            Some(message) => message.clone(),
            None => self.default_message(divergence).await?,
        };
        let authorship = Authorship::new(request.author.as_ref().unwrap_or(committer), &message)?;
        if request.strategy == MergeStrategy::Squash {
            workspace.commit_if_changed(tree, tip, &authorship, committer).await
        } else {
            workspace.commit(tree, &[tip, self.head], &authorship, committer).await
        }
    }

    async fn default_message(&self, divergence: Arc<Divergence>) -> Result<String> {
        let objects = self.source.objects()?;
        if self.request.strategy == MergeStrategy::Squash {
            let list = move |git: &Reader| git.squash_message(&divergence.ahead);
            return objects.read_heavy(self.cancel, list).await;
        }
        let source = (self.source.id != self.repo.id).then(|| self.source.full_name());
        let (head, branch) = (self.request.head.clone(), self.target.branch.clone());
        let describe = move |git: &Reader| git.merge_message(&head, source.as_deref(), &branch);
        objects.read(self.cancel, describe).await
    }
}
