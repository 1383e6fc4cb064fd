//! Applies patches to a branch.

use async_trait::async_trait;

use super::{
    RefWriter,
    branch_update::{BranchTarget, BranchUpdate, NewTip, TipBuilder},
};
use crate::{
    concurrency::Cancel,
    forge::{Caller, RepoKey},
    git::{ObjectId, PatchSeries, Quarantine, Signature},
    model::{Action, Result},
};

pub struct PatchRequest {
    /// Its short name.
    pub branch: String,
    /// A mailbox, or a plain diff.
    pub patch: String,
    /// For a plain diff.
    pub message: Option<String>,
    /// A full id, or zeros for a branch that must not exist yet.
    pub expected_head: Option<String>,
}

impl RefWriter {
    /// All the patches or none. The caller is their committer.
    pub async fn apply_patch(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        request: PatchRequest,
        cancel: &Cancel,
    ) -> Result<BranchUpdate> {
        let repo = self.access.authorize(caller, key, Action::Push).await?;
        let PatchRequest { branch, patch, message, expected_head } = request;
        let target = BranchTarget::parse(&branch, expected_head.as_deref())?;
        let series = PatchSeries::new(&patch, message)?;
        drop(patch);
        let builder = Patches { series, committer: self.author(caller)?, cancel };
        let update = self.update_branch(&repo, &target, &builder, cancel).await;
        update.map_err(|error| error.renaming("changes", "patch"))
    }
}

struct Patches<'a> {
    series: PatchSeries,
    committer: Signature,
    cancel: &'a Cancel,
}

#[async_trait]
impl TipBuilder for Patches<'_> {
    async fn build(&self, quarantine: &Quarantine, tip: Option<ObjectId>) -> Result<NewTip> {
        Ok(quarantine.apply_patches(tip, &self.series, &self.committer, self.cancel).await?.into())
    }
}
