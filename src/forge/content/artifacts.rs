//! Files that are uploaded for a commit, and shown on its annotated tags.

use std::{
    collections::HashMap,
    sync::atomic::{AtomicBool, Ordering},
};

use bytes::Bytes;
use futures_util::Stream;

use crate::{
    blobs::Blob,
    concurrency::{Cancel, Shared},
    forge::{
        Artifact, Caller, Repo, RepoKey,
        access::{Access, lookup::ids_for},
        blobs::{Blobs, Hold, StoredBlob},
        config::Config,
        jobs::Job,
    },
    model::{Action, Clock, Conflict, Error, Limit, Limits, RepoId, Result, Rid},
    store::{Database, UNSAVED},
};

const LONGEST_FILENAME: usize = 255;

/// An uploaded file. Dropping it removes it, unless a row names it by then.
pub struct Upload {
    filename: String,
    stored: StoredBlob,
    is_taken: AtomicBool,
    _hold: Hold,
}

/// Stores, finds and deletes artifacts.
pub struct Artifacts {
    database: Shared<Database>,
    access: Shared<Access>,
    blobs: Shared<Blobs>,
    clock: Clock,
    limits: Limits,
}

impl Artifacts {
    pub(in crate::forge) fn new(
        config: &Config,
        database: &Shared<Database>,
        access: &Shared<Access>,
        blobs: &Shared<Blobs>,
    ) -> Self {
        Self {
            database: database.clone(),
            access: access.clone(),
            blobs: blobs.clone(),
            clock: config.clock,
            limits: config.limits,
        }
    }

    /// Stores `content` for the length of a request. A caller who could upload to no repository is
    /// refused before any of it is read.
    pub async fn receive_upload(
        &self,
        caller: &Caller,
        filename: &str,
        content: impl Stream<Item = Result<Bytes>> + Send,
    ) -> Result<Upload> {
        caller.rights().require_attempt(Action::ChangeArtifacts)?;
        // Some clients send the path that they read the file from.
        let filename = filename.rsplit('/').next().unwrap_or_default().to_owned();
        if !is_filename(&filename) {
            let problem = format!(
                "the file needs a name of 1 to {LONGEST_FILENAME} bytes of UTF-8 without control \
                 characters, other than `.` and `..`"
            );
            return Err(Error::invalid("file", problem));
        }
        let stored = self.blobs.store(content, self.limits.artifact, Limit::Artifact).await?;
        let _hold = self.blobs.hold(stored.file);
        Ok(Upload { filename, stored, is_taken: AtomicBool::new(false), _hold })
    }

    /// The file for a new row. A request may use one upload several times, and no two artifacts
    /// share a file, so each later use gets a copy. Its job removes a copy that gets no row.
    async fn file_for(&self, upload: &Upload) -> Result<Rid> {
        let StoredBlob { file, size, .. } = upload.stored;
        if !upload.is_taken.swap(true, Ordering::Relaxed) {
            return Ok(file);
        }
        let content = self.blobs.open(file, size)?.read(0..size).await?;
        Ok(self.blobs.store(content, size, Limit::Artifact).await?.file)
    }

    /// Attaches `upload` to the commit that `revspec` leads to.
    pub async fn add_artifact(
        &self,
        repo: &Repo,
        revspec: String,
        upload: &Upload,
        cancel: &Cancel,
    ) -> Result<Artifact> {
        repo.require(Action::ChangeArtifacts)?;
        let commit = repo.content(cancel)?.resolve_commit(revspec).await?;
        let commit = commit.ok_or_else(|| {
            Error::invalid("revspec", "the revision names no commit; push the tag first")
        })?;
        let artifact = Artifact {
            id: UNSAVED,
            repo_id: repo.id,
            commit_id: commit.to_string(),
            filename: upload.filename.clone(),
            checksum: format!("sha256:{}", upload.stored.sha256),
            size: upload.stored.size.cast_signed(),
            file: self.file_for(upload).await?,
            created: self.clock.now(),
        };
        let key = RepoKey::Id(repo.id);
        let (tx, _) = self.access.begin_change(repo.caller(), key, Action::ChangeArtifacts).await?;
        if tx.artifact_named(repo.id, &artifact.filename).await?.is_some() {
            let problem = format!(
                "the repository already has an artifact named {:?}; delete it or rename the file",
                artifact.filename
            );
            return Err(Error::conflict(Conflict::NameTaken, problem));
        }
        let artifact = tx.insert(artifact).await?;
        tx.commit().await.map(|()| artifact)
    }

    pub async fn delete_artifact(&self, caller: &Caller, id: i64) -> Result<Artifact> {
        let missing = || Error::not_found("artifact");
        caller.rights().require_attempt(Action::ChangeArtifacts)?;
        let tx = self.database.begin().await?;
        let artifact = tx.artifact(id).await?.ok_or_else(missing)?;
        let repo = self.access.visible(&tx, caller, vec![artifact.repo_id]).await?.pop();
        let repo = repo.ok_or_else(missing)?;
        repo.require(Action::ChangeArtifacts)?;
        tx.delete(artifact.clone()).await?;
        let cleanup = Job::DiscardArtifactFile { repo: repo.rid, file: artifact.file };
        cleanup.enqueue(&tx, self.clock.now()).await?;
        tx.commit().await.map(|()| artifact)
    }

    /// Each repository's artifacts, newest first.
    pub async fn artifacts(&self, repos: &[Repo]) -> Result<HashMap<RepoId, Vec<Artifact>>> {
        let mut found = HashMap::<_, Vec<_>>::new();
        for artifact in self.database.read().artifacts(ids_for(repos, Action::ReadObjects)?).await?
        {
            found.entry(artifact.repo_id).or_default().push(artifact);
        }
        Ok(found)
    }

    /// The artifact that is stored as `file`, if the caller could list it.
    pub async fn artifact_in_file(&self, caller: &Caller, file: Rid) -> Result<Option<Artifact>> {
        caller.require_repositories()?;
        caller.rights().require_attempt(Action::ReadObjects)?;
        let Some(artifact) = self.database.read().artifact_in_file(file).await? else {
            return Ok(None);
        };
        let repo =
            self.access.find(caller, RepoKey::Id(artifact.repo_id), Action::ReadObjects).await?;
        Ok(repo.map(|_| artifact))
    }

    /// Such a file, in any repository that the caller may read.
    pub async fn locate_artifact(
        &self,
        caller: &Caller,
        checksum: &str,
        filename: &str,
    ) -> Result<Blob> {
        let missing = || Error::not_found("artifact");
        caller.rights().require_attempt(Action::ReadObjects)?;
        if !is_filename(filename) || checksum.contains(char::is_control) {
            return Err(missing());
        }
        let db = self.database.read();
        let copies = db.artifacts_like(checksum, filename).await?;
        let repo_ids = copies.iter().map(|copy| copy.repo_id).collect();
        let repo = self.access.visible(db, caller, repo_ids).await?.pop().ok_or_else(missing)?;
        repo.require(Action::ReadObjects)?;
        let copy = copies.iter().find(|copy| copy.repo_id == repo.id).ok_or_else(missing)?;
        self.blobs.open_artifact(repo.rid, copy.file, copy.size.cast_unsigned())
    }
}

/// Whether `name` can be the last segment of a URL.
fn is_filename(name: &str) -> bool {
    name.len() <= LONGEST_FILENAME
        && !matches!(name, "" | "." | "..")
        && !name.contains(char::is_control)
}
