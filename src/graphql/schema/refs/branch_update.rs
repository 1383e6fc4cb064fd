//! What a merge, a cherry-pick, a revert or a patch did to a branch.

use async_graphql::{Context, Object};

use crate::{
    forge,
    git::{self, ObjectId},
    graphql::schema::{Commit, Git, Ref, Repository},
    model::Result,
};

pub struct BranchUpdate(pub forge::BranchUpdate);

/// What became of a branch.
#[Object]
impl BranchUpdate {
    /// Whether the branch moved. False if it had all the changes already.
    async fn changed(&self) -> bool {
        self.0.changed()
    }

    /// Where it stood before: 40 zeros if it did not exist.
    async fn old_id(&self) -> String {
        self.0.old.unwrap_or(ObjectId::null(self.0.new.kind())).to_string()
    }

    /// Its tip afterwards.
    async fn commit(&self, ctx: &Context<'_>) -> Result<Commit> {
        Ok(Commit::new(&Git::open(ctx, &self.0.repo)?, self.0.new))
    }

    /// The branch, at that tip.
    #[graphql(name = "ref")]
    async fn reference(&self, ctx: &Context<'_>) -> Result<Ref> {
        let found = git::Ref { name: self.0.branch.to_ref().into(), target: self.0.new };
        Ok(Ref::new(&Git::open(ctx, &self.0.repo)?, found))
    }

    /// The repository that it is in.
    async fn repository(&self) -> Repository {
        self.0.repo.clone().into()
    }
}
