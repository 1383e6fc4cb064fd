//! Locks on paths. The server keeps the list, and git-lfs holds its user's pushes to it.

use super::{Lfs, admission::LfsRequest};
use crate::{
    forge::{Account, LockFilter, Repo},
    model::{Action, Denial, Error, LfsOperation, Page, PageSize, RepoId, Result, Timestamp},
    store::{Db, Tx, UNSAVED, entity::lfs_lock},
};

const MAX_LOCKS: u64 = 10_000;
const LONGEST_PATH: usize = 1024;

pub struct LfsLock {
    pub id: i64,
    pub path: String,
    pub created: Timestamp,
    pub user_name: String,
    /// Whether it is the caller's.
    pub is_own: bool,
}

/// What came of asking for a lock.
pub enum LockOutcome {
    Created(LfsLock),
    /// The path has this lock already.
    Taken(LfsLock),
}

impl LfsRequest<'_> {
    fn show(self, (lock, user): (lfs_lock::Model, Account)) -> LfsLock {
        let is_own = self.caller.rights().user == Some(user.id);
        LfsLock {
            id: lock.id,
            path: lock.path,
            created: lock.created,
            user_name: user.name,
            is_own,
        }
    }

    async fn page(
        self,
        db: &Db,
        repo: RepoId,
        filter: &LockFilter<'_>,
        size: PageSize,
    ) -> Result<Page<LfsLock>> {
        Ok(db.lfs_locks(repo, filter, size.get()).await?.map(|row| self.show(row)))
    }
}

impl Lfs {
    pub async fn lock(&self, request: LfsRequest<'_>, path: &str) -> Result<LockOutcome> {
        let (tx, repo, user) = self.begin_lock_change(request, Action::Push).await?;
        require_path(path)?;
        let filter = LockFilter { path: Some(path), ..LockFilter::default() };
        if let Some(taken) = tx.lfs_locks(repo.id, &filter, 1).await?.items.pop() {
            return Ok(LockOutcome::Taken(request.show(taken)));
        }
        if tx.count_lfs_locks(repo.id).await? >= MAX_LOCKS {
            let problem = format!("the repository has {MAX_LOCKS} locks, the most; unlock some");
            return Err(Error::invalid("path", problem));
        }
        let lock = lfs_lock::Model {
            id: UNSAVED,
            repo_id: repo.id,
            path: path.to_owned(),
            user_id: user.id,
            created: self.clock.now(),
        };
        let lock = tx.insert(lock).await?;
        tx.commit().await.map(|()| LockOutcome::Created(request.show((lock, user))))
    }

    /// Another user's lock takes `force`.
    pub async fn unlock(&self, request: LfsRequest<'_>, id: i64, force: bool) -> Result<LfsLock> {
        let (tx, repo, user) = self.begin_lock_change(request, Action::ChangeLocks).await?;
        let filter = LockFilter { id: Some(id), ..LockFilter::default() };
        let found = tx.lfs_locks(repo.id, &filter, 1).await?.items.pop();
        let (lock, holder) = found.ok_or_else(|| Error::not_found("lock"))?;
        if holder.id != user.id {
            repo.require(Action::RemoveOthersLocks)?;
            if !force {
                let problem = format!("the lock is {}'s; use --force to remove it", holder.name);
                return Err(Error::forbidden(Denial::Policy, problem));
            }
        }
        tx.delete(lock.clone()).await?;
        tx.commit().await.map(|()| request.show((lock, holder)))
    }

    pub async fn locks(
        &self,
        request: LfsRequest<'_>,
        filter: &LockFilter<'_>,
        size: PageSize,
    ) -> Result<Page<LfsLock>> {
        let repo = self.readable(request).await?;
        filter.path.map_or(Ok(()), require_path)?;
        request.page(self.database.read(), repo.id, filter, size).await
    }

    /// The list that git-lfs checks a push against, also one that creates the repository.
    pub async fn locks_for_push(
        &self,
        request: LfsRequest<'_>,
        after: Option<i64>,
        size: PageSize,
    ) -> Result<Page<LfsLock>> {
        let filter = LockFilter { after, ..LockFilter::default() };
        match self.uploadable_or_new(request).await? {
            Some(repo) => request.page(self.database.read(), repo.id, &filter, size).await,
            None => Ok(Page { items: Vec::new(), more: false }),
        }
    }

    async fn begin_lock_change(
        &self,
        request: LfsRequest<'_>,
        action: Action,
    ) -> Result<(Tx, Repo, Account)> {
        request.require_granted(LfsOperation::Upload)?;
        request.caller.rights().require_attempt(Action::ChangeLocks)?;
        let user = request.caller.user().cloned().ok_or_else(|| {
            Error::forbidden(Denial::Credential, "a deploy key holds no locks; use a user's key")
        })?;
        let (tx, repo) = self.access.begin_change(request.caller, request.key(), action).await?;
        Ok((tx, repo, user))
    }
}

fn require_path(path: &str) -> Result<()> {
    if path.is_empty() || path.len() > LONGEST_PATH || path.contains(char::is_control) {
        let problem =
            format!("a lock's path has 1 to {LONGEST_PATH} bytes and no control characters");
        return Err(Error::invalid("path", problem));
    }
    // One file would otherwise take several locks.
    if path.split('/').any(|part| matches!(part, "" | "." | "..")) {
        let problem =
            "a lock's path starts at the repository's root, and has no empty, . or .. part";
        return Err(Error::invalid("path", problem));
    }
    Ok(())
}
