//! Commits and ref changes that need no clone. They take the same path as a push.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::RefWriter;
use crate::{
    concurrency::{Cancel, in_request_time},
    forge::{Caller, Repo, RepoKey},
    git::{self, BranchName, FileEditRequest, NewCommit, ObjectId, Reader, RefUpdate, Signature},
    model::{Action, Conflict, Error, Result, Scope, field},
};

const MAX_CHANGES: usize = 10_000;
const MAX_REF_UPDATES: usize = 1_000;
/// How often a commit is rebuilt on a branch that a push or another node has moved meanwhile.
const ATTEMPTS: u32 = 20;
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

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

impl RefWriter {
    pub async fn create_commit(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        request: CommitRequest,
    ) -> Result<(Repo, ObjectId)> {
        let repo = self.access.authorize(caller, key, Action::Push).await?;
        request.branch.parse::<BranchName>()?;
        require_count("changes", request.changes.len(), MAX_CHANGES)?;
        if request.message.trim().is_empty() {
            return Err(Error::invalid("message", "a commit needs a message"));
        }
        let expected = request.expected_head.as_deref().map(|id| full_id(field::EXPECTED_TIP, id));
        let (expected, request) = (expected.transpose()?, Arc::new(request));
        for attempt in 1..ATTEMPTS {
            // A hook may make a commit itself, which must not wait for the one that it is asked about.
            let permit = if self.webhooks.has_pre_receive_hooks(&repo).await? {
                None
            } else {
                Some(self.commit_permits.acquire(repo.id).await?)
            };
            let start = Instant::now();
            match self.commit_on_tip(&repo, request.clone(), expected).await {
                Err(Error::Conflict { reason: Conflict::RefChanged, .. }) if expected.is_none() => {
                }
                outcome => return outcome,
            }
            drop(permit);
            // Writers that hold no permit would otherwise collide again.
            let pause = (start.elapsed() * attempt).min(LONGEST_PAUSE);
            tokio::time::sleep(pause.mul_f64(rand::random())).await;
        }
        self.commit_on_tip(&repo, request, expected).await
    }

    /// The caller as a commit names them, if they may write one. Their address stays private.
    pub(in crate::forge) fn author(&self, caller: &Caller) -> Result<Signature> {
        caller.rights().require_scope(Scope::ObjectsWrite)?;
        let name = caller.require_user()?.name.clone();
        let email = self.urls.no_reply(&name);
        Ok(Signature { name, email, time: self.clock.now().to_utc().fixed_offset() })
    }

    async fn commit_on_tip(
        &self,
        repo: &Repo,
        request: Arc<CommitRequest>,
        expected: Option<Option<ObjectId>>,
    ) -> Result<(Repo, ObjectId)> {
        let author = request.author.clone().map_or_else(|| self.author(repo.caller()), Ok)?;
        let name = BranchName::from(request.branch.as_str()).to_ref();
        let branch = name.clone();
        let plan = move |git: &Reader| {
            let parent = git.reference(&branch)?.map(|tip| tip.target);
            require_expected_tip(git, &request.branch, expected, parent)?;
            let root = parent.map_or(Ok(None), |parent| git.root(parent))?;
            let edits = git.plan_edits(root.as_ref(), &request.changes)?;
            let (tree, message) = (root.map(|root| root.id), request.message.clone());
            git.pack_commit(&NewCommit { parent, tree, edits, author, message })
        };
        let commit = repo.objects()?.read(&Cancel::default(), plan).await?;
        let quarantine = repo.disk().quarantine().await?;
        let id = commit.id;
        quarantine.write_commit(&commit).await?;
        quarantine.fsck(id, commit.parent).await?;
        let update = RefUpdate { name, old: commit.parent, new: Some(id) };
        Ok((self.apply_for_caller(repo, &[update], quarantine).await?, id))
    }

    /// All or none. Returns the updates as they were made.
    pub async fn update_refs(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        requests: Vec<RefRequest>,
    ) -> Result<(Repo, Vec<RefUpdate>)> {
        let repo = self.access.authorize(caller, key, Action::Push).await?;
        require_count("updates", requests.len(), MAX_REF_UPDATES)?;
        let resolve = move |git: &Reader| requests.into_iter().map(|it| resolve(git, it)).collect();
        let (objects, cancel) = (repo.objects()?, Cancel::default());
        let _stop_reading = cancel.on_drop();
        let updates: Vec<_> =
            in_request_time(&self.limits, objects.read(&cancel, resolve)).await??;
        in_request_time(&self.limits, repo.disk().require_whole_targets(&updates)).await??;
        let quarantine = repo.disk().quarantine().await?;
        Ok((self.apply_for_caller(&repo, &updates, quarantine).await?, updates))
    }
}

fn require_expected_tip(
    git: &Reader,
    branch: &str,
    expected: Option<Option<ObjectId>>,
    tip: Option<ObjectId>,
) -> Result<()> {
    let state = |tip: Option<ObjectId>| tip.map_or("absent".to_owned(), |tip| format!("at {tip}"));
    match expected {
        Some(expected) if expected != tip => {
            let problem = format!("{branch} is {}, not {}", state(tip), state(expected));
            Err(Error::conflict(Conflict::RefChanged, problem))
        }
        // A mistyped name would otherwise begin a second history.
        None if tip.is_none() && git.head()?.is_some() => {
            Err(Error::invalid(field::PARENT_BRANCH, format!("there is no branch {branch:?}")))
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
        name: name.as_str().into(),
        old: expected.map_or(Ok(None), |expected| full_id("expected", &expected))?,
        new: target.map(find).transpose()?,
    };
    update.check_as_push().map_err(|error| error.for_field("name")).map(|()| update)
}
