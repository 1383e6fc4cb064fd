//! A repository, and the fields that come from its row.

use std::sync::Arc;

use async_graphql::{Context, ID, MergedObject, Object, SimpleObject};

use super::{
    access::AccessFields, follows::FollowFields, lists::page_of, mirror::Mirror,
    push_mirrors::PushMirrorFields,
};
use crate::{
    forge::{self, Repo, RepoFilter},
    graphql::{
        schema::{
            Visibility,
            accounts::{quotas::DiskUsage, types::Entity},
            content::{
                comparison::ComparisonFields, log::LogFields, repository_fields::GitFields,
                search::SearchFields,
            },
            enums::RepositoryStatus,
            events::hooks::HookFields,
            node_id::NodeId,
            paging::{Paged, Pager},
            refs::ref_log::RefLogFields,
            refs::rules::RuleFields,
            releases::types::ReleaseFields,
            scalars::{Cursor, Time, Url},
        },
        session::Session,
    },
    model::Result,
};

/// A git repository, with its settings and the people who have access to it.
#[derive(MergedObject)]
pub struct Repository(
    Metadata,
    AccessFields,
    FollowFields,
    SearchFields,
    ComparisonFields,
    LogFields,
    RefLogFields,
    RuleFields,
    HookFields,
    ReleaseFields,
    PushMirrorFields,
    GitFields,
);

impl From<Repo> for Repository {
    fn from(repo: Repo) -> Self {
        Self(
            Metadata(repo.clone()),
            AccessFields(repo.clone()),
            FollowFields(repo.clone()),
            SearchFields(repo.clone()),
            ComparisonFields(repo.clone()),
            LogFields(repo.clone()),
            RefLogFields(repo.clone()),
            RuleFields(repo.clone()),
            HookFields(repo.clone()),
            ReleaseFields(repo.clone()),
            PushMirrorFields(repo.clone()),
            GitFields(repo),
        )
    }
}

impl Repository {
    /// For `Node`, which cannot see the fields of a merged object.
    pub async fn node_id(&self, _: &Context<'_>) -> Result<ID> {
        Ok(NodeId::Repository(self.0.0.rid).into())
    }
}

struct Metadata(Repo);

#[Object]
impl Metadata {
    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        NodeId::Repository(self.0.rid).into()
    }

    /// What mutations take. It is never reused, and survives renames and transfers.
    async fn id(&self) -> i64 {
        self.0.id.0
    }

    /// An id that is unique across servers.
    async fn rid(&self) -> ID {
        self.0.rid.into()
    }

    /// When it was made.
    async fn created(&self) -> Time {
        self.0.created.into()
    }

    /// When its settings or refs last changed.
    async fn updated(&self) -> Time {
        self.0.updated.into()
    }

    /// When its refs last changed. Null if they never have here.
    async fn pushed(&self) -> Option<Time> {
        self.0.pushed.map(Time::from)
    }

    /// The user or organization that owns it. Needs PROFILE:RO.
    async fn owner(&self, ctx: &Context<'_>) -> Result<Entity> {
        Session::of(ctx)?.caller.require_profiles()?;
        Ok(self.0.owner().clone().into())
    }

    /// Its name, unique among its owner's without regard to case.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// `owner/name`.
    async fn full_name(&self) -> String {
        self.0.full_name()
    }

    /// What it is for, in a sentence or two.
    async fn description(&self) -> Option<&str> {
        self.0.description.as_deref()
    }

    /// The project's web site.
    async fn homepage(&self) -> Option<&str> {
        self.0.homepage.as_deref()
    }

    /// Who can find and read it.
    async fn visibility(&self) -> Visibility {
        self.0.visibility.into()
    }

    /// Its topics, in alphabetical order.
    async fn topics(&self) -> &[String] {
        self.0.topics.as_slice()
    }

    /// `readme`, sanitized so that it is safe to show.
    async fn readme_html(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        let Some(html) = self.readme(ctx).await? else { return Ok(None) };
        let session = Session::of(ctx)?;
        let bases = session.forge.urls().bases(&self.0.full_name(), b"HEAD", b"");
        self.0.sanitize_html(html, bases, &session.cancel).await.map(Some)
    }

    /// HTML that was set with `updateRepository`, as it was given and so not safe to show. For
    /// the README file, see `readmeFile`.
    async fn readme(&self, ctx: &Context<'_>) -> Result<Option<Arc<str>>> {
        Session::of(ctx)?.loaders().readmes.load(&self.0).await
    }

    /// Whether it refuses pushes and changes.
    async fn archived(&self) -> bool {
        self.0.archived
    }

    /// Whether it is meant as a starting point for others.
    async fn template(&self) -> bool {
        self.0.template
    }

    /// A flag kept for tools that track issues. The server itself has none.
    async fn has_issues(&self) -> bool {
        self.0.has_issues
    }

    /// A flag kept for tools that track pull requests. The server itself has none.
    async fn has_pulls(&self) -> bool {
        self.0.has_pulls
    }

    /// The name of the default branch, whether or not that branch exists yet.
    async fn default_branch(&self) -> String {
        self.0.ref_summary().await.default_branch.clone()
    }

    /// Whether it has no refs.
    async fn empty(&self) -> bool {
        self.0.ref_summary().await.is_empty
    }

    /// What it stores. The assets of drafts count only for those who see them.
    async fn disk_usage(&self, ctx: &Context<'_>) -> Result<DiskUsage> {
        let usage = Session::of(ctx)?.loaders().repository_usage.load(&self.0).await?;
        Ok(DiskUsage(usage.unwrap_or_default()))
    }

    /// The state of its import, if any.
    async fn status(&self) -> RepositoryStatus {
        self.0.status.into()
    }

    /// Why its import failed or, if it is READY, how many LFS objects could not be fetched and why.
    async fn failure(&self) -> Option<&str> {
        self.0.failure.as_deref()
    }

    /// The source that it follows. Null unless it is a mirror.
    async fn mirror(&self, ctx: &Context<'_>) -> Result<Option<Mirror>> {
        if !self.0.mirror {
            return Ok(None);
        }
        Ok(Session::of(ctx)?.loaders().mirrors.load(&self.0).await?.map(Mirror::from))
    }

    /// The address for git over HTTP.
    async fn clone_url(&self, ctx: &Context<'_>) -> Result<Url> {
        Ok(Url(Session::of(ctx)?.forge.urls().clone_url(&self.0.full_name())))
    }

    /// The address for git over SSH. Null where SSH is not served.
    async fn ssh_url(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        Ok(Session::of(ctx)?.forge.urls().ssh_clone_url(&self.0.full_name()))
    }

    /// The address of its page.
    async fn html_url(&self, ctx: &Context<'_>) -> Result<Url> {
        Ok(Url(Session::of(ctx)?.forge.urls().repository(&self.0.full_name())))
    }

    /// The repository that it was forked from. Null if there is none that the caller can see.
    async fn parent(&self, ctx: &Context<'_>) -> Result<Option<Repository>> {
        let Some(parent) = self.0.parent_id else { return Ok(None) };
        Ok(Session::of(ctx)?.loaders().repositories.load(parent).await?.map(Repository::from))
    }

    /// Its forks that are listed for the caller, most recently updated first.
    async fn forks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Repository>> {
        let session = Session::of(ctx)?;
        let pager = Pager::new(ctx, cursor, count)?;
        let filter = RepoFilter { parent: Some(self.0.id), ..RepoFilter::default() };
        let total = async {
            Ok(session.loaders().fork_counts.load(&self.0).await?.map_or(0, i64::unsigned_abs))
        };
        pager.fill(page_of(session, &filter, pager.position, pager.size), total).await
    }
}

/// A repository that somebody wants to give to the caller, or to an organization that they own.
#[derive(SimpleObject)]
pub struct TransferOffer {
    /// What `answerTransfer` takes.
    repo_id: i64,
    /// The repository's `owner/name` as it is now.
    full_name: String,
    /// Who would own it.
    new_owner: Entity,
    /// When the offer lapses.
    expires: Time,
}

impl From<forge::TransferOffer> for TransferOffer {
    fn from(offer: forge::TransferOffer) -> Self {
        Self {
            repo_id: offer.repo_id().0,
            full_name: offer.full_name(),
            expires: offer.expires.into(),
            new_owner: offer.new_owner.into(),
        }
    }
}
