//! Commits and ref changes that need no clone. They take the same path as a push.

use std::sync::Arc;

use async_trait::async_trait;

use super::{
    RefWriter,
    branch_update::{BranchTarget, NewTip, TipBuilder, full_id},
};
use crate::{
    concurrency::{Cancel, in_request_time},
    forge::{Caller, Repo, RepoKey},
    git::{FileEditRequest, NewCommit, ObjectId, Quarantine, Reader, RefUpdate, Signature},
    model::{Action, Error, Result},
};

const MAX_CHANGES: usize = 10_000;
const MAX_REF_UPDATES: usize = 1_000;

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
        let target = BranchTarget::parse(&request.branch, request.expected_head.as_deref())?;
        require_count("changes", request.changes.len(), MAX_CHANGES)?;
        if request.message.trim().is_empty() {
            return Err(Error::invalid("message", "a commit needs a message"));
        }
        let builder = FileChanges { writer: self, repo: &repo, request: Arc::new(request) };
        let update = self.update_branch(&repo, &target, &builder, &Cancel::default()).await?;
        Ok((update.repo, update.new))
    }

    /// The caller as a commit names them, if they may write one. Their address stays private.
    pub(in crate::forge) fn author(&self, caller: &Caller) -> Result<Signature> {
        caller.require_pusher()?;
        let name = caller.require_user()?.name.clone();
        let email = self.urls.no_reply(&name);
        Ok(Signature { name, email, time: self.clock.now().to_utc().fixed_offset() })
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

struct FileChanges<'a> {
    writer: &'a RefWriter,
    repo: &'a Repo,
    request: Arc<CommitRequest>,
}

#[async_trait]
impl TipBuilder for FileChanges<'_> {
    async fn build(&self, quarantine: &Quarantine, parent: Option<ObjectId>) -> Result<NewTip> {
        let (repo, request) = (self.repo, self.request.clone());
        let author =
            request.author.clone().map_or_else(|| self.writer.author(repo.caller()), Ok)?;
        let plan = move |git: &Reader| {
            let root = parent.map_or(Ok(None), |parent| git.root(parent))?;
            let edits = git.plan_edits(root.as_ref(), &request.changes)?;
            let (tree, message) = (root.map(|root| root.id), request.message.clone());
            git.pack_commit(&NewCommit { parent, tree, edits, author, message })
        };
        let commit = repo.objects()?.read(&Cancel::default(), plan).await?;
        quarantine.write_commit(&commit).await?;
        Ok(commit.id.into())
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
