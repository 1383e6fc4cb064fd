//! Finding releases. For a caller who may not see drafts, there are none.

use std::collections::HashMap;

use super::Releases;
use crate::{
    concurrency::Cancel,
    forge::{Caller, Release, Repo, access::lookup::ids_for},
    git::{ObjectId, Reader, RefName},
    model::{Action, Error, Page, RepoId, Result},
    store::Db,
};

/// Each comes with its notes, which can be long.
const LARGEST_PAGE: usize = 100;

fn shows(repo: &Repo, release: &Release) -> bool {
    !release.is_draft() || repo.shows_drafts()
}

impl Releases {
    /// Newest first.
    pub async fn releases(
        &self,
        repo: &Repo,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Release>> {
        repo.require(Action::ReadObjects)?;
        let size = size.min(LARGEST_PAGE);
        self.database.read().releases(repo.id, repo.shows_drafts(), before, size).await
    }

    pub async fn count_releases(&self, repo: &Repo) -> Result<u64> {
        repo.require(Action::ReadObjects)?;
        self.database.read().count_releases(repo.id, repo.shows_drafts()).await
    }

    pub async fn release_of_tag(&self, repo: &Repo, tag: &str) -> Result<Option<Release>> {
        repo.require(Action::ReadObjects)?;
        if RefName::for_new_tag(tag).is_err() {
            return Ok(None);
        }
        let found = self.database.read().release_of_tag(repo.id, tag).await?;
        Ok(found.filter(|release| shows(repo, release)))
    }

    /// For each of `repos`, what was published last and is no prerelease, in one query.
    pub async fn latest_releases(&self, repos: &[Repo]) -> Result<HashMap<RepoId, Release>> {
        let ids = ids_for(repos, Action::ReadObjects)?;
        let rows = self.database.read().latest_releases(ids).await?;
        Ok(rows.into_iter().map(|release| (release.repo_id, release)).collect())
    }

    /// Those of `ids` that exist for the caller.
    pub async fn releases_by_id(
        &self,
        caller: &Caller,
        ids: Vec<i64>,
    ) -> Result<HashMap<i64, Release>> {
        caller.rights().require_attempt(Action::ReadObjects)?;
        let found = self.visible(self.database.read(), caller, ids).await?;
        Ok(found.into_iter().map(|(_, release)| (release.id, release)).collect())
    }

    /// What the tag leads to now. For a draft without its tag, where publishing would make it.
    pub async fn commit_of(
        &self,
        repo: &Repo,
        release: &Release,
        cancel: &Cancel,
    ) -> Result<Option<ObjectId>> {
        let name = RefName::for_new_tag(&release.tag)?;
        let target = release.is_draft().then(|| release.target_or_head().to_owned());
        let find = move |git: &Reader| match (git.reference(&name)?, target) {
            (Some(tag), _) => git.peel_to_commit(tag.target),
            (None, Some(target)) => git.resolve_commit(target),
            (None, None) => Ok(None),
        };
        repo.objects()?.read(cancel, find).await
    }

    /// Fails unless the caller may change the release.
    pub(super) async fn authorize(
        &self,
        db: &Db,
        caller: &Caller,
        id: i64,
    ) -> Result<(Repo, Release)> {
        caller.rights().require_attempt(Action::ChangeReleases)?;
        let found = self.visible(db, caller, vec![id]).await?.pop();
        let (repo, release) = found.ok_or_else(|| Error::not_found("release"))?;
        repo.require(Action::ChangeReleases).map(|()| (repo, release))
    }

    async fn visible(
        &self,
        db: &Db,
        caller: &Caller,
        ids: Vec<i64>,
    ) -> Result<Vec<(Repo, Release)>> {
        let rows = db.releases_by_id(ids).await?;
        let mut found = self.access.visible_rows(db, caller, rows, |row| row.repo_id).await?;
        found.retain(|(repo, release)| shows(repo, release));
        Ok(found)
    }
}

impl Release {
    pub fn target_or_head(&self) -> &str {
        self.target.as_deref().unwrap_or("HEAD")
    }
}
