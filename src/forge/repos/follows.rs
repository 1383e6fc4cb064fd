//! Stars and watching.

use std::collections::HashMap;

use super::Repos;
use crate::{
    forge::{Account, Caller, FollowerStart, Repo, RepoKey},
    model::{Action, FollowKind, Page, RepoId, Result, Timestamp, WatchLevel},
    store::{UNSAVED, entity::follow},
};

/// Somebody who has starred a repository, or watches it.
#[derive(Debug, Clone)]
pub struct Follower {
    pub id: i64,
    pub user: Account,
    /// `None` for a star.
    pub level: Option<WatchLevel>,
    pub since: Timestamp,
}

/// How the caller follows one repository.
#[derive(Debug, Clone, Copy, Default)]
pub struct Interest {
    pub starred: bool,
    pub watch_level: Option<WatchLevel>,
}

impl Repos {
    pub async fn set_starred(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        starred: bool,
    ) -> Result<Repo> {
        self.follow(caller, key, FollowKind::Star, starred, None).await
    }

    /// `None` forgets the caller's choice.
    pub async fn set_watch(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        level: Option<WatchLevel>,
    ) -> Result<Repo> {
        self.follow(caller, key, FollowKind::Watch, level.is_some(), level).await
    }

    /// The repository's `updated` stays, so that a stranger's star reorders no list.
    async fn follow(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        kind: FollowKind,
        wanted: bool,
        level: Option<WatchLevel>,
    ) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::Follow).await?;
        let (repo_id, user_id, since) = (repo.id, caller.require_user()?.id, self.clock.now());
        let rows = tx.follows(user_id, vec![repo_id]).await?;
        match (rows.into_iter().find(|row| row.kind == kind), wanted) {
            (Some(row), false) => tx.delete(row).await?,
            (Some(row), true) if row.level != level => {
                tx.update(follow::Model { level, ..row }).await?;
            }
            (None, true) => {
                let row = follow::Model { id: UNSAVED, repo_id, user_id, kind, level, since };
                tx.insert(row).await?;
            }
            _ => return Ok(repo),
        }
        let (mut row, count) = (repo.to_row(), tx.count_followers(repo_id, kind).await?);
        match kind {
            FollowKind::Star => row.star_count = count,
            FollowKind::Watch => row.watcher_count = count,
        }
        tx.save_repository(row).await?;
        let repo = self.access.reload(&tx, caller, repo_id).await?;
        tx.commit().await?;
        Ok(repo)
    }

    /// The caller's interest in each of `repos` that they follow, in one query.
    pub async fn interests(
        &self,
        caller: &Caller,
        repos: &[Repo],
    ) -> Result<HashMap<RepoId, Interest>> {
        caller.require_profiles()?;
        let mut interests = HashMap::<_, Interest>::new();
        let Some(user) = caller.user() else { return Ok(interests) };
        let ids = repos.iter().map(|repo| repo.id).collect();
        for row in self.database.read().follows(user.id, ids).await? {
            let interest = interests.entry(row.repo_id).or_default();
            match row.kind {
                FollowKind::Star => interest.starred = true,
                FollowKind::Watch => interest.watch_level = row.level,
            }
        }
        Ok(interests)
    }

    async fn interest(&self, repo: &Repo) -> Result<Interest> {
        let mut interests = self.interests(repo.caller(), std::slice::from_ref(repo)).await?;
        Ok(interests.remove(&repo.id).unwrap_or_default())
    }

    pub async fn is_starred(&self, repo: &Repo) -> Result<bool> {
        Ok(self.interest(repo).await?.starred)
    }

    pub async fn watch_level(&self, repo: &Repo) -> Result<Option<WatchLevel>> {
        Ok(self.interest(repo).await?.watch_level)
    }

    /// Newest first. Those who ignore the repository are not among its watchers.
    pub async fn followers(
        &self,
        repo: &Repo,
        kind: FollowKind,
        start: FollowerStart,
        size: usize,
    ) -> Result<Page<Follower>> {
        repo.require(Action::ReadMetadata)?;
        let rows = self.database.read().followers(repo.id, kind, start, size).await?;
        Ok(rows.map(|(row, user)| Follower {
            id: row.id,
            user,
            level: row.level,
            since: row.since,
        }))
    }

    pub async fn stargazers(
        &self,
        repo: &Repo,
        offset: usize,
        size: usize,
    ) -> Result<Page<Follower>> {
        self.followers(repo, FollowKind::Star, FollowerStart::Offset(offset), size).await
    }

    pub async fn watchers(
        &self,
        repo: &Repo,
        offset: usize,
        size: usize,
    ) -> Result<Page<Follower>> {
        self.followers(repo, FollowKind::Watch, FollowerStart::Offset(offset), size).await
    }
}
