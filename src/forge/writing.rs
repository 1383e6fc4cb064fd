//! Commits and ref changes that need no clone. They take the same path as a push.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use super::{Caller, Forge, Repo, RepoKey};
use crate::{
    git::{self, Cancel, FileEditRequest, NewCommit, ObjectId, Reader, RefUpdate, Signature},
    model::{Action, Conflict, Error, RepoId, Result},
};

const MAX_CHANGES: usize = 10_000;
const MAX_REF_UPDATES: usize = 1_000;
/// How often a commit is rebuilt on a branch that a push or another node has moved meanwhile.
const ATTEMPTS: usize = 20;

pub struct CommitRequest {
    /// Its short name.
    pub branch: String,
    pub message: String,
    pub changes: Vec<FileEditRequest>,
    /// A full id, or zeros for a branch that must not exist yet.
    pub expected_head: Option<String>,
    /// The caller, with a no-reply address, if none is named.
    pub author: Option<Signature>,
}

pub struct RefRequest {
    /// Its full name.
    pub name: String,
    /// A full id. `None` demands that the ref is new.
    pub expected: Option<String>,
    /// Any revision. `None` deletes the ref.
    pub target: Option<String>,
}

/// Lets one node's commits to a repository go one at a time, instead of each undoing the others'
/// work. It is for speed alone: the compare-and-swap of the ref is what keeps them safe.
#[derive(Default)]
pub(super) struct Turns(Mutex<HashMap<RepoId, Weak<tokio::sync::Mutex<()>>>>);

impl Turns {
    async fn take(&self, repo: RepoId) -> tokio::sync::OwnedMutexGuard<()> {
        let queue = {
            let mut queues = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            queues.retain(|_, queue| queue.strong_count() > 0);
            let queue = queues.get(&repo).and_then(Weak::upgrade).unwrap_or_default();
            queues.insert(repo, Arc::downgrade(&queue));
            queue
        };
        queue.lock_owned().await
    }
}

/// `None` for git's forty zeros.
fn full_id(field: &'static str, text: &str) -> Result<Option<ObjectId>> {
    let problem =
        || Error::invalid(field, format!("{field} must be an id of 40 hexadecimal digits"));
    Ok(Some(git::parse_id(text.trim()).ok_or_else(problem)?).filter(|id| !id.is_null()))
}

fn require_count(field: &'static str, count: usize, max: usize) -> Result<()> {
    if !(1..=max).contains(&count) {
        return Err(Error::invalid(
            field,
            format!("{field} must have 1 to {max} items, not {count}"),
        ));
    }
    Ok(())
}

impl Forge {
    pub async fn create_commit(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        request: CommitRequest,
    ) -> Result<(Repo, ObjectId)> {
        let repo = self.authorize(caller, key, Action::Push).await?;
        git::check_branch_name(&request.branch)?;
        require_count("changes", request.changes.len(), MAX_CHANGES)?;
        if request.message.trim().is_empty() {
            return Err(Error::invalid("message", "a commit needs a message"));
        }
        let request = Arc::new(request);
        let _turn = self.committers.take(repo.id).await;
        let mut attempts = 1..ATTEMPTS;
        loop {
            match self.commit_on_tip(&repo, request.clone()).await {
                Err(Error::Conflict { reason: Conflict::RefChanged, .. })
                    if request.expected_head.is_none() && attempts.next().is_some() => {}
                outcome => return outcome,
            }
        }
    }

    async fn commit_on_tip(
        &self,
        repo: &Repo,
        request: Arc<CommitRequest>,
    ) -> Result<(Repo, ObjectId)> {
        let author = request.author.clone().map_or_else(|| self.author(repo.caller()), Ok)?;
        let name = git::BString::from(format!("refs/heads/{}", request.branch));
        let branch = name.clone();
        let plan = move |git: &Reader| {
            let parent = git.reference(&branch)?.map(|tip| tip.target);
            require_expected_tip(git, &request, parent)?;
            let root = parent.map_or(Ok(None), |parent| git.root(parent))?;
            let edits = git.plan_edits(root.as_ref(), &request.changes)?;
            Ok(NewCommit { parent, edits, ..NewCommit::root(author, &request.message) })
        };
        let commit = repo.objects()?.read(&Cancel::default(), plan).await?;
        let quarantine = repo.disk().quarantine().await?;
        let id = quarantine.write_commit(&commit).await?;
        quarantine.fsck(id, commit.parent).await?;
        let update = RefUpdate { name, old: commit.parent, new: Some(id) };
        Ok((self.move_refs(repo, vec![update], quarantine).await?, id))
    }

    /// All or none. Returns the updates as they were made.
    pub async fn update_refs(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        requests: Vec<RefRequest>,
    ) -> Result<(Repo, Vec<RefUpdate>)> {
        let repo = self.authorize(caller, key, Action::Push).await?;
        require_count("updates", requests.len(), MAX_REF_UPDATES)?;
        let resolve = move |git: &Reader| requests.into_iter().map(|it| resolve(git, it)).collect();
        let updates: Vec<_> = repo.objects()?.read(&Cancel::default(), resolve).await?;
        let quarantine = repo.disk().quarantine().await?;
        Ok((self.move_refs(&repo, updates.clone(), quarantine).await?, updates))
    }
}

fn require_expected_tip(
    git: &Reader,
    request: &CommitRequest,
    tip: Option<ObjectId>,
) -> Result<()> {
    let branch = &request.branch;
    match &request.expected_head {
        Some(expected) if full_id("expectedHead", expected)? != tip => {
            let now = tip.map_or("does not exist".to_owned(), |tip| format!("is at {tip}"));
            Err(Error::conflict(Conflict::RefChanged, format!("{branch} {now}, not at {expected}")))
        }
        // A mistyped name would otherwise begin a second history.
        None if tip.is_none() && git.head()?.is_some() => {
            let problem = format!("there is no branch {branch:?}; make it with updateRefs first");
            Err(Error::invalid("branch", problem))
        }
        _ => Ok(()),
    }
}

fn resolve(git: &Reader, request: RefRequest) -> Result<RefUpdate> {
    let RefRequest { name, expected, target } = request;
    let find = |target: String| {
        let found = git.resolve(&target)?;
        let found =
            found.map_or(Ok(None), |id| git.object(id).map(|object| object.and(Some(id))))?;
        found.ok_or_else(|| Error::invalid("target", format!("there is no revision {target:?}")))
    };
    let update = RefUpdate {
        name: name.into(),
        old: expected.map_or(Ok(None), |expected| full_id("expected", &expected))?,
        new: target.map(find).transpose()?,
    };
    update.check_as_push().map_err(|error| error.for_field("name")).map(|()| update)
}
