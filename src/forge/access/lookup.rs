//! Finding and listing repositories.

use std::collections::{HashMap, HashSet};

use super::Access;
use crate::{
    forge::{Caller, Repo, RepoFilter, RepoKey, Start},
    model::{Action, Conflict, Error, Page, RepoId, Result, Visibility},
    store::{Db, Tx},
};

impl Access {
    /// The repository, if it exists for the caller. It fails if they may not do `action` to it.
    pub async fn find(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        action: Action,
    ) -> Result<Option<Repo>> {
        self.find_in(self.database.read(), caller, key, action).await
    }

    /// Like [`Self::find`] to read, but an unlisted repository takes a role, since ids can be guessed.
    pub async fn find_listed(&self, caller: &Caller, id: RepoId) -> Result<Option<Repo>> {
        let repo = self.find(caller, RepoKey::Id(id), Action::ReadMetadata).await?;
        Ok(repo.filter(|repo| repo.visibility == Visibility::Public || repo.role().is_some()))
    }

    /// Like [`Self::find`], where a missing repository is an error.
    pub async fn authorize(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        action: Action,
    ) -> Result<Repo> {
        self.authorize_in(self.database.read(), caller, key, action).await
    }

    /// `repo` itself, its source or one of its forks, to read objects from. An unlisted fork takes a
    /// role in one of the two, since ids can be guessed.
    pub async fn related(&self, repo: &Repo, key: RepoKey<'_>) -> Result<Repo> {
        let other = self.authorize(repo.caller(), key, Action::ReadObjects).await?;
        if other.id == repo.id || repo.parent_id == Some(other.id) {
            return Ok(other);
        }
        let is_fork = other.parent_id == Some(repo.id);
        let is_listed = other.visibility == Visibility::Public || other.role().is_some();
        match (is_fork, is_listed) {
            (true, _) if is_listed || repo.role().is_some() => Ok(other),
            (false, true) => {
                let problem = "the head's repository must be a fork of this one, or its source";
                Err(Error::conflict(Conflict::NotAFork, problem))
            }
            _ => Err(Error::not_found("repository")),
        }
    }

    async fn find_in(
        &self,
        db: &Db,
        caller: &Caller,
        key: RepoKey<'_>,
        action: Action,
    ) -> Result<Option<Repo>> {
        caller.rights().require_attempt(action)?;
        let row = db.repository(caller.rights().user, key).await?;
        let repo = row.and_then(|row| self.check_visible(caller, row));
        repo.map(|repo| repo.require(action).map(|()| repo)).transpose()
    }

    pub(in crate::forge) async fn authorize_in(
        &self,
        db: &Db,
        caller: &Caller,
        key: RepoKey<'_>,
        action: Action,
    ) -> Result<Repo> {
        self.find_in(db, caller, key, action).await?.ok_or_else(|| Error::not_found("repository"))
    }

    /// Begins a change. The check runs inside the transaction, so it still holds at the commit.
    pub(in crate::forge) async fn begin_change(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        action: Action,
    ) -> Result<(Tx, Repo)> {
        caller.rights().require_attempt(action)?;
        let tx = self.database.begin().await?;
        let repo = self.authorize_in(&tx, caller, key, action).await?;
        Ok((tx, repo))
    }

    /// A repository that the caller has just changed, as it now is.
    pub(in crate::forge) async fn reload(
        &self,
        db: &Db,
        caller: &Caller,
        id: RepoId,
    ) -> Result<Repo> {
        let row = db.repository(caller.rights().user, RepoKey::Id(id)).await?;
        Ok(self.without_access_check(caller, row.ok_or_else(|| Error::not_found("repository"))?))
    }

    /// Those of `ids` that exist for the caller.
    pub(in crate::forge) async fn visible(
        &self,
        db: &Db,
        caller: &Caller,
        ids: Vec<RepoId>,
    ) -> Result<Vec<Repo>> {
        let rows = db.repositories_by_id(caller.rights().user, ids).await?;
        Ok(rows.into_iter().filter_map(|row| self.check_visible(caller, row)).collect())
    }

    /// Those of `rows` whose repository exists for the caller, each with it.
    pub(in crate::forge) async fn visible_rows<R>(
        &self,
        db: &Db,
        caller: &Caller,
        rows: Vec<R>,
        repo_of: fn(&R) -> RepoId,
    ) -> Result<Vec<(Repo, R)>> {
        let ids = rows.iter().map(repo_of).collect::<HashSet<_>>().into_iter().collect();
        let repos = self.visible(db, caller, ids).await?;
        let repos: HashMap<_, _> = repos.into_iter().map(|repo| (repo.id, repo)).collect();
        let with_repo = |row| Some((repos.get(&repo_of(&row))?.clone(), row));
        Ok(rows.into_iter().filter_map(with_repo).collect())
    }

    /// Like [`Self::find`] to read, for many ids in one query.
    pub async fn find_many(
        &self,
        caller: &Caller,
        ids: Vec<RepoId>,
    ) -> Result<HashMap<RepoId, Repo>> {
        caller.rights().require_attempt(Action::ReadMetadata)?;
        let repos = self.visible(self.database.read(), caller, ids).await?;
        Ok(repos.into_iter().map(|repo| (repo.id, repo)).collect())
    }

    /// A page of the repositories that are listed for the caller, most recently updated first.
    pub async fn repositories(
        &self,
        caller: &Caller,
        filter: &RepoFilter,
        start: Start,
        size: usize,
    ) -> Result<Page<Repo>> {
        require_listing(caller, filter)?;
        let rows = self.database.read().repositories(caller.rights(), filter, start, size).await?;
        let items = rows.items.into_iter().filter_map(|row| match filter.deleted_since {
            Some(_) => Some(self.without_access_check(caller, row)),
            None => self.check_visible(caller, row),
        });
        Ok(Page { items: items.collect(), more: rows.more })
    }

    pub async fn count_repositories(&self, caller: &Caller, filter: &RepoFilter) -> Result<u64> {
        self.count_repositories_up_to(caller, filter, None).await
    }

    /// Stops counting at `most`.
    pub async fn count_repositories_up_to(
        &self,
        caller: &Caller,
        filter: &RepoFilter,
        most: Option<u64>,
    ) -> Result<u64> {
        require_listing(caller, filter)?;
        self.database.read().count_repositories(caller.rights(), filter, most).await
    }
}

fn require_listing(caller: &Caller, filter: &RepoFilter) -> Result<()> {
    if filter.deleted_since.is_some() {
        caller.rights().require_site_admin()?;
    }
    caller.rights().require_attempt(Action::ReadMetadata)
}

/// The ids of `repos`, if their caller may do `action` to every one.
pub(in crate::forge) fn ids_for(repos: &[Repo], action: Action) -> Result<Vec<RepoId>> {
    repos.iter().map(|repo| repo.require(action).map(|()| repo.id)).collect()
}
