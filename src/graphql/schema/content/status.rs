//! Commit statuses.

use async_graphql::{Context, Enum, Object};

use super::{commit::Commit, git_source::Git};
use crate::{
    forge::{self, NewStatus},
    graphql::{
        schema::{User, inputs::by_id, scalars::Time},
        session::Session,
    },
    model::{self, Result},
};

const DEFAULT_CONTEXT: &str = "default";

/// How a check stands.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::CheckState")]
pub enum CheckState {
    /// It is queued or running.
    Pending,
    /// The commit passed.
    Success,
    /// The commit did not pass.
    Failure,
    /// The check itself broke.
    Error,
}

pub struct CommitStatus(pub Git, pub forge::CommitStatus);

/// What one check, such as a build, reported of a commit.
#[Object]
impl CommitStatus {
    /// The check's name.
    async fn context(&self) -> &str {
        &self.1.context
    }

    /// How it stands.
    async fn state(&self) -> CheckState {
        self.1.state.into()
    }

    /// A short explanation, for people to read.
    async fn description(&self) -> Option<&str> {
        self.1.description.as_deref()
    }

    /// A web address with the details.
    async fn target_url(&self) -> Option<&str> {
        self.1.target_url.as_deref()
    }

    /// Who reported it. Null if their account is gone. Needs PROFILE:RO.
    async fn creator(&self, ctx: &Context<'_>) -> Result<Option<User>> {
        User::load(ctx, self.1.creator_id).await
    }

    /// Their username at the time. Needs PROFILE:RO.
    async fn creator_name(&self, ctx: &Context<'_>) -> Result<Option<&str>> {
        Session::of(ctx)?.caller.require_profiles()?;
        Ok(self.1.creator_name.as_deref())
    }

    /// When it was reported.
    async fn created(&self) -> Time {
        self.1.created.into()
    }

    /// The commit that was checked. Null once it is purged.
    async fn commit(&self) -> Result<Option<Commit>> {
        let id = self.1.commit()?;
        Ok(self.0.load(id).await?.map(|_| Commit::new(&self.0, id)))
    }
}

#[derive(Default)]
pub struct StatusMutations;

#[Object]
impl StatusMutations {
    /// Reports how a check of a commit stands, in place of that check's last report. A commit has
    /// at most 100 contexts. Needs the WRITE role and OBJECTS:RW.
    #[expect(clippy::too_many_arguments, reason = "they are the arguments of the GraphQL field")]
    async fn set_commit_status(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "A commit's id, or any revision that leads to one.")] commit: String,
        #[graphql(desc = "How the check stands.")] state: CheckState,
        #[graphql(
            desc = "The check's name, in at most 255 characters.",
            default_with = "Some(DEFAULT_CONTEXT.to_owned())"
        )]
        context: Option<String>,
        #[graphql(desc = "At most 350 characters.")] description: Option<String>,
        #[graphql(desc = "An http or https address, of at most 1,024 characters.")]
        target_url: Option<String>,
    ) -> Result<CommitStatus> {
        let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
        let context = context.unwrap_or_else(|| DEFAULT_CONTEXT.to_owned());
        let new = NewStatus { commit, state: state.into(), context, description, target_url };
        let (repo, status) = forge.statuses.set_status(caller, by_id(repo_id), new, cancel).await?;
        Ok(CommitStatus(Git::open(ctx, &repo)?, status))
    }
}
