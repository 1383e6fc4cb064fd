//! Uploaded files: a commit's, which its annotated tags show, and releases' assets.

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
        quotas::room::require_room,
    },
    model::{Action, Clock, Conflict, Error, Limit, Limits, RepoId, Result, Rid, text},
    store::{Database, Db, UNSAVED},
};

const LONGEST_FILENAME: usize = 255;

/// An uploaded file. Dropping it removes it, unless a row names it by then.
pub struct Upload {
    filename: String,
    content_type: Option<String>,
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
        content_type: Option<&str>,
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
        let content_type = text::optional("Content-Type", content_type, text::MAX_LINE)
            .map_err(|error| error.for_field("file"))?;
        let stored = self.blobs.store(content, self.limits.artifact, Limit::Artifact).await?;
        let _hold = self.blobs.hold(stored.file);
        Ok(Upload { filename, content_type, stored, is_taken: AtomicBool::new(false), _hold })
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

    /// An unsaved row, which belongs to no commit and no release yet.
    pub(in crate::forge) async fn row_for(&self, repo: &Repo, upload: &Upload) -> Result<Artifact> {
        Ok(Artifact {
            id: UNSAVED,
            repo_id: repo.id,
            release_id: None,
            commit_id: String::new(),
            filename: upload.filename.clone(),
            checksum: format!("sha256:{}", upload.stored.sha256),
            size: upload.stored.size.cast_signed(),
            file: self.file_for(upload).await?,
            content_type: upload.content_type.clone(),
            creator_id: repo.caller().rights().user,
            created: self.clock.now(),
        })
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
        let artifact =
            Artifact { commit_id: commit.to_string(), ..self.row_for(repo, upload).await? };
        let key = RepoKey::Id(repo.id);
        let (tx, repo) =
            self.access.begin_change(repo.caller(), key, Action::ChangeArtifacts).await?;
        if tx.artifact_named(repo.id, &artifact.filename).await?.is_some() {
            let problem = format!(
                "the repository already has an artifact named {:?}; delete it or rename the file",
                artifact.filename
            );
            return Err(Error::conflict(Conflict::NameTaken, problem));
        }
        require_room(&tx, &self.limits, repo.owner(), upload.stored.size).await?;
        let artifact = tx.insert(artifact).await?;
        tx.commit().await.map(|()| artifact)
    }

    pub async fn delete_artifact(&self, caller: &Caller, id: i64) -> Result<Artifact> {
        let missing = || Error::not_found("artifact");
        caller.rights().require_attempt(Action::ChangeArtifacts)?;
        let tx = self.database.begin().await?;
        let rows = Vec::from_iter(tx.artifact(id).await?);
        let (repo, artifact) = self.visible(&tx, caller, rows).await?.pop().ok_or_else(missing)?;
        repo.require(Action::ChangeArtifacts)?;
        tx.delete(artifact.clone()).await?;
        let cleanup = Job::DiscardArtifactFile { repo: repo.rid, file: artifact.file };
        cleanup.enqueue(&tx, self.clock.now()).await?;
        tx.commit().await.map(|()| artifact)
    }

    /// Each repository's artifacts, newest first. Assets are not among them.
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
        let db = self.database.read();
        let rows = Vec::from_iter(db.artifact_in_file(file).await?);
        Ok(self.visible(db, caller, rows).await?.pop().map(|(_, artifact)| artifact))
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
        let (repo, copy) = self.visible(db, caller, copies).await?.pop().ok_or_else(missing)?;
        repo.require(Action::ReadObjects)?;
        self.blobs.open_artifact(repo.rid, copy.file, copy.size.cast_unsigned())
    }

    /// Those of `rows` that exist for the caller, each with its repository.
    pub(in crate::forge) async fn visible(
        &self,
        db: &Db,
        caller: &Caller,
        rows: Vec<Artifact>,
    ) -> Result<Vec<(Repo, Artifact)>> {
        let mut releases = Vec::from_iter(rows.iter().filter_map(|row| row.release_id));
        releases.sort_unstable();
        releases.dedup();
        let published = db.published_among(releases).await?;
        let mut found = self.access.visible_rows(db, caller, rows, |row| row.repo_id).await?;
        let is_in_draft =
            |row: &Artifact| row.release_id.is_some_and(|id| !published.contains(&id));
        found.retain(|(repo, row)| !is_in_draft(row) || repo.shows_drafts());
        Ok(found)
    }
}

/// Whether `name` can be the last segment of a URL.
fn is_filename(name: &str) -> bool {
    name.len() <= LONGEST_FILENAME
        && !matches!(name, "" | "." | "..")
        && !name.contains(char::is_control)
}
