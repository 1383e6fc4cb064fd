//! Files that are uploaded for a commit, and shown on its annotated tags.

use std::{collections::HashMap, path::PathBuf};

use bytes::Bytes;
use data_encoding::HEXLOWER;
use futures_util::{Stream, StreamExt};
use sha2::{Digest, Sha256};

use crate::{
    concurrency::{Cancel, Shared},
    forge::{
        Artifact, Caller, Repo, RepoKey,
        access::{Access, lookup::ids_for},
        config::Config,
        jobs::{ABANDONED_AFTER, Job},
    },
    git::{StagedFile, Storage},
    model::{Action, Clock, Conflict, Error, Limit, Limits, RepoId, Result, Rid},
    store::{Database, UNSAVED},
};

const LONGEST_FILENAME: usize = 255;

/// An uploaded file that belongs to no repository yet. Dropping it removes it.
pub struct Upload {
    filename: String,
    checksum: String,
    size: u64,
    staged: StagedFile,
}

/// Stores, finds and deletes artifacts.
pub struct Artifacts {
    database: Shared<Database>,
    storage: Storage,
    access: Shared<Access>,
    clock: Clock,
    limits: Limits,
}

impl Artifacts {
    pub(in crate::forge) fn new(
        config: &Config,
        database: &Shared<Database>,
        storage: &Storage,
        access: &Shared<Access>,
    ) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            access: access.clone(),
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
        content: impl Stream<Item = Result<Bytes>>,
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
        let (max, mut size, mut hash) = (self.limits.artifact, 0, Sha256::new());
        let measured = content.map(|chunk| {
            let chunk = chunk?;
            size += chunk.len() as u64;
            if size > max {
                return Err(Error::limit(Limit::Artifact, format!("the file is over {max} bytes")));
            }
            hash.update(&chunk);
            Ok(chunk)
        });
        let staged = self.storage.stage_file(measured).await?;
        let checksum = format!("sha256:{}", HEXLOWER.encode(&hash.finalize()));
        Ok(Upload { filename, checksum, size, staged })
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
        let file = Rid::generate();
        let artifact = Artifact {
            id: UNSAVED,
            repo_id: repo.id,
            commit_id: commit.to_string(),
            filename: upload.filename.clone(),
            checksum: upload.checksum.clone(),
            size: upload.size.cast_signed(),
            file,
            created: self.clock.now(),
        };
        // Disk and SQL share no transaction, so the cleanup is queued before the file exists.
        let tx = self.database.begin().await?;
        let cleanup = Job::DiscardArtifactFile { repo: repo.rid, file };
        cleanup.enqueue(&tx, self.clock.now() + ABANDONED_AFTER).await?;
        tx.commit().await?;

        let saved = self.save_artifact(repo, artifact, &upload.staged).await;
        if saved.is_err()
            && let Err(error) = self.discard_artifact_file(repo.rid, file).await
        {
            tracing::warn!(cause = error.detail(), "a failed upload's file is left for its job");
        }
        saved
    }

    /// The file comes first, so that no row ever names a missing one.
    async fn save_artifact(
        &self,
        repo: &Repo,
        artifact: Artifact,
        staged: &StagedFile,
    ) -> Result<Artifact> {
        repo.disk().add_artifact(staged, artifact.file).await?;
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

    /// The cleanup job: removes the file unless a row names it.
    pub(in crate::forge) async fn discard_artifact_file(&self, repo: Rid, file: Rid) -> Result<()> {
        // Read in a transaction, to wait for a row that is being written.
        let row = self.database.begin().await?.artifact_in_file(file).await?;
        match row {
            Some(_) => Ok(()),
            None => self.storage.repository(repo).remove_artifact(file).await,
        }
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

    /// The path of such a file, in any repository that the caller may read.
    pub async fn locate_artifact(
        &self,
        caller: &Caller,
        checksum: &str,
        filename: &str,
    ) -> Result<PathBuf> {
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
        Ok(repo.disk().artifact_path(copy.file))
    }
}

/// Whether `name` can be the last segment of a URL.
fn is_filename(name: &str) -> bool {
    name.len() <= LONGEST_FILENAME
        && !matches!(name, "" | "." | "..")
        && !name.contains(char::is_control)
}
