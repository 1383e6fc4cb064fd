//! A release, and a repository's fields that lead to one.

use async_graphql::{Context, ID, Object};

use crate::{
    forge::{self, Repo},
    graphql::{
        schema::{
            Artifact, Commit, Git, Repository, User,
            node_id::NodeId,
            paging::{Paged, Pager, split},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{Action, Result},
};

pub struct Release {
    repo: Repo,
    row: forge::Release,
}

impl Release {
    /// Its notes count against the output limit, whether or not they are selected.
    pub fn new(ctx: &Context<'_>, repo: &Repo, row: forge::Release) -> Result<Self> {
        Session::of(ctx)?.charge_loaded(row.notes.as_ref().map_or(0, String::len) as u64)?;
        Ok(Self { repo: repo.clone(), row })
    }

    /// The release of `repo` with this id, if it exists for the caller.
    pub async fn load(ctx: &Context<'_>, repo: &Repo, id: i64) -> Result<Option<Self>> {
        let row = Session::of(ctx)?.loaders().releases.load(id).await?;
        row.filter(|row| row.repo_id == repo.id).map(|row| Self::new(ctx, repo, row)).transpose()
    }
}

/// A version of a project: a tag, with notes and files to download.
#[Object]
impl Release {
    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        NodeId::Release(self.repo.rid, self.row.id).into()
    }

    /// What mutations take.
    async fn id(&self) -> i64 {
        self.row.id
    }

    /// The repository that it belongs to. Needs REPOSITORIES:RO.
    async fn repository(&self) -> Result<Repository> {
        self.repo.require(Action::ReadMetadata)?;
        Ok(self.repo.clone().into())
    }

    /// Its tag's short name, which no other release in the repository has.
    async fn tag(&self) -> &str {
        &self.row.tag
    }

    /// The revision at which publishing makes a missing tag. Null stands for the default branch.
    async fn target(&self) -> Option<&str> {
        self.row.target.as_deref()
    }

    /// Its title.
    async fn name(&self) -> Option<&str> {
        self.row.name.as_deref()
    }

    /// What it brings, in Markdown.
    async fn notes(&self) -> Option<&str> {
        self.row.notes.as_deref()
    }

    /// `notes` as HTML that is safe to show. Relative links lead to the files at its tag.
    async fn notes_html(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        let Some(notes) = self.row.notes.clone() else { return Ok(None) };
        let Session { forge, cancel, .. } = Session::of(ctx)?;
        let bases = forge.urls().bases(&self.repo.full_name(), self.row.tag.as_bytes(), b"");
        let content = self.repo.content(cancel)?;
        content.render_markup("notes.md".into(), notes.into_bytes(), bases).await.map(Some)
    }

    /// Whether it is unpublished, so that it exists only for those with the WRITE role.
    async fn draft(&self) -> bool {
        self.row.is_draft()
    }

    /// Whether it is marked as unfit for general use, so that it is never `latestRelease`.
    async fn prerelease(&self) -> bool {
        self.row.prerelease
    }

    /// Who made it. Null if their account is gone. Needs PROFILE:RO.
    async fn author(&self, ctx: &Context<'_>) -> Result<Option<User>> {
        User::load(ctx, self.row.creator_id).await
    }

    /// Their username at the time. Needs PROFILE:RO.
    async fn author_name(&self, ctx: &Context<'_>) -> Result<Option<&str>> {
        Session::of(ctx)?.caller.require_profiles()?;
        Ok(self.row.creator_name.as_deref())
    }

    /// When it was made.
    async fn created(&self) -> Time {
        self.row.created.into()
    }

    /// When it last changed, apart from its assets.
    async fn updated(&self) -> Time {
        self.row.updated.into()
    }

    /// When it was published. Null for a draft.
    async fn published(&self) -> Option<Time> {
        self.row.published.map(Time::from)
    }

    /// What its tag leads to now, and null if that was deleted. For a draft whose tag is missing,
    /// what `target` leads to.
    async fn commit(&self, ctx: &Context<'_>) -> Result<Option<Commit>> {
        let Session { forge, cancel, .. } = Session::of(ctx)?;
        let commit = forge.releases.commit_of(&self.repo, &self.row, cancel).await?;
        commit.map(|id| Ok(Commit::new(&Git::open(ctx, &self.repo)?, id))).transpose()
    }

    /// Its files, newest first.
    async fn assets(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Artifact>> {
        let all = Session::of(ctx)?.loaders().assets.load(self.row.id).await?.unwrap_or_default();
        let pager = Pager::new(ctx, cursor, count)?;
        pager.slice(&all, |asset| asset.id, |asset| Artifact(asset.clone())).await
    }
}

pub struct ReleaseFields(pub Repo);

#[Object]
impl ReleaseFields {
    /// Its releases, the last made first. Drafts are listed only for those with the WRITE role.
    /// Needs OBJECTS:RO.
    async fn releases(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 100.")] count: Option<i64>,
    ) -> Result<Paged<Release>> {
        let releases = &Session::of(ctx)?.forge.releases;
        let pager = Pager::new(ctx, cursor, count)?;
        let items = async {
            let page = releases.releases(&self.0, pager.position, pager.size).await?;
            let (items, next) = split(page, |row| row.id, |row| Release::new(ctx, &self.0, row));
            Ok((items.into_iter().collect::<Result<_>>()?, next))
        };
        pager.fill(items, releases.count_releases(&self.0)).await
    }

    /// The release of a tag. Null if it has none. Needs OBJECTS:RO.
    async fn release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The short name, such as `v1.0`.")] tag: String,
    ) -> Result<Option<Release>> {
        let row = Session::of(ctx)?.forge.releases.release_of_tag(&self.0, &tag).await?;
        row.map(|row| Release::new(ctx, &self.0, row)).transpose()
    }

    /// The release that was published last, apart from prereleases. Needs OBJECTS:RO.
    async fn latest_release(&self, ctx: &Context<'_>) -> Result<Option<Release>> {
        let row = Session::of(ctx)?.loaders().latest_releases.load(&self.0).await?;
        row.map(|row| Release::new(ctx, &self.0, row)).transpose()
    }
}
