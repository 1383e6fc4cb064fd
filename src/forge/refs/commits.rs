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
    git::{
        FileEditRequest, NewCommit, Object, ObjectId, Quarantine, Reader, RefKind, RefUpdate,
        Signature,
    },
    model::{Action, Conflict, Error, Result},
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
    /// The revision at which the branch starts, if it does not exist yet.
    pub from: Option<String>,
}

pub struct RefRequest {
    /// Its full name.
    pub name: String,
    /// A full id. `None` demands that the ref is new.
    pub expected: Option<String>,
    /// Any revision. `None` deletes the ref.
    pub target: Option<String>,
    /// Whether the update may be other than a creation or a fast-forward.
    pub force: bool,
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
        // Without `from`, clients rely on every name that git takes.
        let parse = match request.from {
            Some(_) => BranchTarget::parse,
            None => BranchTarget::parse_any_name,
        };
        let target = parse(&request.branch, request.expected_head.as_deref())?;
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
        let forced = Vec::from_iter(requests.iter().map(|request| request.force));
        let resolve = move |git: &Reader| requests.into_iter().map(|it| resolve(git, it)).collect();
        let (objects, cancel) = (repo.objects()?, Cancel::default());
        let _stop_reading = cancel.on_drop();
        let updates: Vec<_> =
            in_request_time(&self.limits, objects.read(&cancel, resolve)).await??;
        let targets = Vec::from_iter(updates.iter().filter_map(|update| update.new));
        in_request_time(&self.limits, repo.disk().require_whole(targets)).await??;
        let unforced = updates.iter().zip(forced).filter(|(_, is_forced)| !is_forced);
        let unforced = Vec::from_iter(unforced.map(|(update, _)| update.clone()));
        if !unforced.is_empty() {
            let check = move |git: &Reader| unforced.iter().try_for_each(|it| refuse_loss(git, it));
            in_request_time(&self.limits, objects.read_heavy(&cancel, check)).await??;
        }
        let quarantine = repo.disk().quarantine().await?;
        Ok((self.apply_for_caller(&repo, &updates, quarantine).await?, updates))
    }
}

struct FileChanges<'a> {
    writer: &'a RefWriter,
    repo: &'a Repo,
    request: Arc<CommitRequest>,
}

impl FileChanges<'_> {
    /// The commit that `from` names.
    async fn start(&self, from: String) -> Result<ObjectId> {
        let resolve = move |git: &Reader| git.require_commit("from", &from);
        let (limits, objects, cancel) =
            (&self.writer.limits, self.repo.objects()?, Cancel::default());
        let _stop_reading = cancel.on_drop();
        let start = in_request_time(limits, objects.read(&cancel, resolve)).await??;
        let is_whole = in_request_time(limits, self.repo.disk().require_whole([start])).await?;
        is_whole.map(|()| start).map_err(|error| error.for_field("from"))
    }
}

#[async_trait]
impl TipBuilder for FileChanges<'_> {
    async fn build(&self, quarantine: &Quarantine, tip: Option<ObjectId>) -> Result<NewTip> {
        let parent = match (tip, &self.request.from) {
            (None, Some(from)) => Some(self.start(from.clone()).await?),
            _ => tip,
        };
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
        Ok(NewTip { checked: parent, ..commit.id.into() })
    }

    fn creates_branch(&self) -> bool {
        self.request.from.is_some()
    }
}

fn resolve(git: &Reader, request: RefRequest) -> Result<RefUpdate> {
    let RefRequest { name, expected, target, .. } = request;
    let find = |target: String| git.require_object("target", &target).map(Object::id);
    let update = RefUpdate {
        name: name.as_str().into(),
        old: expected.map_or(Ok(None), |expected| full_id("expected", &expected))?,
        new: target.map(find).transpose()?,
    };
    update.check_as_push().map_err(|error| error.for_field("name")).map(|()| update)
}

/// Refuses what `git push` does without `--force`, and a deletion. It needs no lock: the ref moves
/// only from the `old` that is judged here.
fn refuse_loss(git: &Reader, update: &RefUpdate) -> Result<()> {
    let RefUpdate { name, old: Some(old), new } = update else { return Ok(()) };
    if git.reference(name)?.map(|found| found.target) != Some(*old) {
        return Err(Error::conflict(Conflict::RefChanged, format!("{name} is not at {old}")));
    }
    let problem = match new {
        None => format!("deleting {name} takes force"),
        Some(_) if !git.is_forced(update)? => return Ok(()),
        Some(_) if name.kind() == RefKind::Tag => format!("moving the tag {name} takes force"),
        Some(new) => format!("{new} is no fast-forward of {name}; merge the two, or use force"),
    };
    Err(Error::conflict(Conflict::Diverged, problem))
}
