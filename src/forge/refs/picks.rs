//! Repeating or undoing one commit's change on a branch: cherry-picks and reverts.

use std::sync::Arc;

use async_trait::async_trait;

use super::{
    RefWriter,
    branch_update::{BranchTarget, BranchUpdate, NewTip, TipBuilder},
    merges::{check_commit, find_commit},
};
use crate::{
    concurrency::Cancel,
    forge::{Caller, Repo, RepoKey},
    git::{Authorship, Commit, FileEditRequest, ObjectId, Quarantine, Reader, Signature},
    model::{Action, Error, Result},
};

pub struct PickRequest {
    /// Its short name.
    pub branch: String,
    /// Any revision.
    pub commit: String,
    /// The parent that the change is measured against, counting from 1.
    pub mainline: Option<i64>,
    pub action: PickAction,
    pub expected_head: Option<String>,
    pub resolutions: Arc<[FileEditRequest]>,
}

pub enum PickAction {
    CherryPick,
    Revert { message: Option<String> },
}

impl RefWriter {
    pub async fn pick(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        request: PickRequest,
        cancel: &Cancel,
    ) -> Result<BranchUpdate> {
        let PickRequest { branch, commit, mainline, action, expected_head, resolutions } = request;
        let repo = self.access.authorize(caller, key, Action::Push).await?;
        let target = BranchTarget::parse(&branch, expected_head.as_deref())?;
        let message = match &action {
            PickAction::CherryPick => None,
            PickAction::Revert { message } => message.as_deref(),
        };
        check_commit(message, &resolutions)?;
        let id = find_commit(&repo, "commit", &commit, cancel).await?;
        let committer = self.author(caller)?;
        let author = committer.clone();
        let plan = move |git: &Reader| {
            let parent = git.inspect(id, |commit: &Commit| parent_of(commit, mainline))??;
            Ok(match action {
                PickAction::CherryPick => (parent, Some(id), git.authorship(id)?),
                PickAction::Revert { message } => {
                    let message = message.map_or_else(|| git.revert_message(id, parent), Ok)?;
                    (Some(id), parent, Authorship::new(&author, &message)?)
                }
            })
        };
        let (from, to, authorship) = repo.objects()?.read(cancel, plan).await?;
        let (repo, target) = (&repo, &target);
        let pick = Pick { repo, target, from, to, authorship, committer, resolutions, cancel };
        self.update_branch(repo, target, &pick, cancel).await
    }
}

/// `None` for a root commit.
fn parent_of(
    Commit { id, parents, .. }: &Commit,
    mainline: Option<i64>,
) -> Result<Option<ObjectId>> {
    let problem = match mainline {
        None if parents.len() < 2 => return Ok(parents.first().copied()),
        None => format!(
            "{id} is a merge; give mainline, the number of the parent to compare it with, which is \
             1 for the branch that was merged into"
        ),
        Some(number) => match (1..).zip(parents).find(|(place, _)| *place == number) {
            Some((_, parent)) => return Ok(Some(*parent)),
            None => format!("{id} has no parent number {number}; it has {}", parents.len()),
        },
    };
    Err(Error::invalid("mainline", problem))
}

/// The change from one commit to another, and the commit to record it in.
struct Pick<'a> {
    repo: &'a Repo,
    target: &'a BranchTarget,
    from: Option<ObjectId>,
    to: Option<ObjectId>,
    authorship: Authorship,
    committer: Signature,
    resolutions: Arc<[FileEditRequest]>,
    cancel: &'a Cancel,
}

#[async_trait]
impl TipBuilder for Pick<'_> {
    async fn build(&self, quarantine: &Quarantine, tip: Option<ObjectId>) -> Result<NewTip> {
        let tip = tip.ok_or_else(|| self.target.missing())?;
        let workspace = self.repo.disk().workspace(&[], self.cancel).await?;
        let merged = workspace.merge_change(tip, self.from, self.to).await?;
        let tree = workspace.resolve(merged, self.resolutions.clone()).await?;
        let id = workspace.commit_if_changed(tree, tip, &self.authorship, &self.committer).await?;
        workspace.export(tip, id, quarantine).await?;
        Ok(NewTip { checked: Some(id), ..id.into() })
    }
}
