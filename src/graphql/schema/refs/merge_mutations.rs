//! Merges, cherry-picks and reverts.

use std::sync::Arc;

use async_graphql::{Context, Enum, Object};

use super::{
    branch_update::BranchUpdate,
    mutations::{FileChangeInput, SignatureInput},
};
use crate::{
    forge::{MergeRequest, PickAction, PickRequest},
    git::FileEditRequest,
    graphql::{schema::inputs::by_id, session::Session},
    model::Result,
};

/// How a head's commits get onto a branch.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::forge::MergeStrategy")]
enum MergeStrategy {
    /// By a merge commit, even where the branch could simply move, as `git merge --no-ff`.
    Merge,
    /// The branch moves to the head, as `git merge --ff-only`.
    FastForward,
    /// By one ordinary commit with all their changes, as `git merge --squash`.
    Squash,
    /// They are copied onto the branch one by one, as `git rebase`. The head does not move.
    Rebase,
}

fn edits(resolutions: Option<Vec<FileChangeInput>>) -> Result<Arc<[FileEditRequest]>> {
    let edits = resolutions.into_iter().flatten().map(FileEditRequest::try_from);
    edits.collect::<Result<_>>().map_err(|error| error.renaming("changes", "resolutions"))
}

async fn pick(ctx: &Context<'_>, repo_id: i64, request: PickRequest) -> Result<BranchUpdate> {
    let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
    forge.refs.pick(caller, by_id(repo_id), request, cancel).await.map(BranchUpdate)
}

#[derive(Default)]
pub struct MergeMutations;

#[Object]
impl MergeMutations {
    /// Brings a head's commits into a branch, with git's own result and under the rules and hooks of
    /// a push. It is a CONFLICT with the reason MERGE_CONFLICT and `paths` if any conflict lacks a
    /// resolution, DIVERGED if a fast-forward is impossible, and UNRELATED_HISTORIES if the two share
    /// no commit. Needs the WRITE role and OBJECTS:RW.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn merge(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "The short name of the branch that moves.")] branch: String,
        #[graphql(desc = "The revision to bring in.")] head: String,
        #[graphql(desc = "The fork or the source that `head` is in, if it is not in this one.")]
        head_repo_id: Option<i64>,
        #[graphql(desc = "How to bring it in.", default_with = "Some(MergeStrategy::Merge)")]
        strategy: Option<MergeStrategy>,
        #[graphql(desc = "For MERGE and SQUASH. git's own by default.")] message: Option<String>,
        #[graphql(desc = "For MERGE and SQUASH. The caller by default.")] author: Option<
            SignatureInput,
        >,
        #[graphql(desc = "CONFLICT unless the branch is at this id.")] expected_head: Option<
            String,
        >,
        #[graphql(desc = "For MERGE and SQUASH: what becomes of each conflicted path.")]
        resolutions: Option<Vec<FileChangeInput>>,
    ) -> Result<BranchUpdate> {
        let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
        let request = MergeRequest {
            branch,
            head,
            head_repo: head_repo_id.map(by_id),
            strategy: strategy.unwrap_or(MergeStrategy::Merge).into(),
            message,
            author: author.map(|author| author.or_at(forge.now().into())),
            expected_head,
            resolutions: edits(resolutions)?,
        };
        forge.refs.merge(caller, by_id(repo_id), request, cancel).await.map(BranchUpdate)
    }

    /// Makes a commit's change again on a branch, with the same author and message. Conflicts are as
    /// in `merge`. Needs the WRITE role and OBJECTS:RW.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn cherry_pick(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "The short name of the branch that moves.")] branch: String,
        #[graphql(desc = "The revision whose change is made.")] commit: String,
        #[graphql(desc = "For a merge commit: the parent to compare it with, counting from 1.")]
        mainline: Option<i64>,
        #[graphql(desc = "CONFLICT unless the branch is at this id.")] expected_head: Option<
            String,
        >,
        #[graphql(desc = "What becomes of each conflicted path.")] resolutions: Option<
            Vec<FileChangeInput>,
        >,
    ) -> Result<BranchUpdate> {
        let (action, resolutions) = (PickAction::CherryPick, edits(resolutions)?);
        let request = PickRequest { branch, commit, mainline, action, expected_head, resolutions };
        pick(ctx, repo_id, request).await
    }

    /// Undoes a commit's change by a new commit on a branch. Conflicts are as in `merge`. Needs the
    /// WRITE role and OBJECTS:RW.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn revert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "The short name of the branch that moves.")] branch: String,
        #[graphql(desc = "The revision whose change is undone.")] commit: String,
        #[graphql(desc = "For a merge commit: the parent to go back to, counting from 1.")]
        mainline: Option<i64>,
        #[graphql(desc = "git's own by default.")] message: Option<String>,
        #[graphql(desc = "CONFLICT unless the branch is at this id.")] expected_head: Option<
            String,
        >,
        #[graphql(desc = "What becomes of each conflicted path.")] resolutions: Option<
            Vec<FileChangeInput>,
        >,
    ) -> Result<BranchUpdate> {
        let (action, resolutions) = (PickAction::Revert { message }, edits(resolutions)?);
        let request = PickRequest { branch, commit, mainline, action, expected_head, resolutions };
        pick(ctx, repo_id, request).await
    }
}
