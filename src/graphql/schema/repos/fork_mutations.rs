//! Forking and syncing.

use async_graphql::{Context, Object, SimpleObject};

use crate::{
    forge::{self, NewFork},
    graphql::{
        schema::{Repository, Visibility, inputs::by_id},
        session::Session,
    },
    model::Result,
};

/// What `syncFork` did.
#[derive(SimpleObject)]
struct ForkSync {
    /// Whether the branch moved. False if it had all of upstream's commits already.
    merged: bool,
    /// The fork's branch.
    branch: String,
    /// Where it stood before: 40 zeros if it did not exist.
    old_id: String,
    /// What it points at after the sync.
    new_id: String,
    /// The fork.
    repository: Repository,
}

impl From<forge::ForkSync> for ForkSync {
    fn from(sync: forge::ForkSync) -> Self {
        Self {
            merged: sync.merged(),
            old_id: sync.old_or_zeros().to_string(),
            new_id: sync.new.to_string(),
            branch: sync.branch,
            repository: sync.repo.into(),
        }
    }
}

#[derive(Default)]
pub struct ForkMutations;

#[Object]
impl ForkMutations {
    /// Copies a repository's branches and tags into a new one, which outlives it. Needs
    /// REPOSITORIES:RW and OBJECTS:RO.
    async fn fork_repository(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The source.")] repo_id: i64,
        #[graphql(desc = "An organization to own the fork; the caller by default.")] owner: Option<
            String,
        >,
        #[graphql(desc = "The source's name by default.")] name: Option<String>,
        #[graphql(desc = "The source's by default, and never more.")] visibility: Option<
            Visibility,
        >,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let name = name.map(|name| name.parse()).transpose()?;
        let fork =
            NewFork { owner, name, description: None, visibility: visibility.map(Into::into) };
        Ok(forge.repos.fork_repository(caller, by_id(repo_id), fork).await?.into())
    }

    /// Fast-forwards a fork's branch to the source's branch of that name. It is a CONFLICT if they
    /// have DIVERGED. Needs the WRITE role and OBJECTS:RW.
    async fn sync_fork(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The fork.")] repo_id: i64,
        #[graphql(
            desc = "The default branch if left out, which follows the source's default branch \
                          where the source has none of its name."
        )]
        branch: Option<String>,
    ) -> Result<ForkSync> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.refs.sync_fork(caller, by_id(repo_id), branch.as_deref()).await?.into())
    }
}
