//! Comparing the database with the disk. It changes nothing, so it is safe beside a server.

use std::collections::HashSet;

use super::{Admin, files::describe};
use crate::{
    blobs::{BlobStore, Condition},
    concurrency::Cancel,
    forge::{RepoKey, jobs::Job},
    git::{Reader, RefFilter},
    model::{Result, Rid},
    store::entity::repository,
};

pub struct Finding {
    /// False for what only wastes room.
    pub is_damage: bool,
    /// What is wrong, and what to do about it.
    pub text: String,
}

impl Admin {
    /// Returns how many repositories it checked.
    pub async fn check(
        &self,
        progress: impl Fn(&str),
        mut found: impl FnMut(Finding),
    ) -> Result<usize> {
        let db = self.database.read();
        if let Some(said) = db.damage().await? {
            let text = format!("the database is damaged; restore a backup\n  {said}");
            found(Finding { is_damage: true, text });
            return Ok(0);
        }
        self.blobs.check_settings().await?;
        let mut whole_files = HashSet::new();
        let folders = self.storage.folders().await?;
        let repos = db.every_repository().await?;
        for (repo, name) in &repos {
            progress(name);
            if self.has_lost_its_refs(repo).await {
                let text = format!(
                    "{name} was pushed to, and has no refs; unless they were deleted, push them again"
                );
                found(Finding { is_damage: false, text });
            }
            for fault in self.faults_of_files(repo, &mut whole_files).await? {
                found(Finding { is_damage: true, text: format!("{name}: {fault}") });
            }
            // A repack or a purge may have been under way, so only a fault that stays counts.
            if self.faults_of(repo).await?.is_empty() || db.repository_row(repo.id).await?.is_none()
            {
                continue;
            }
            for fault in self.faults_of(repo).await? {
                found(Finding { is_damage: true, text: format!("{name}: {fault}") });
            }
        }
        for (folder, rid) in folders {
            if !self.is_accounted_for(rid).await? && folder.exists() {
                let text = format!(
                    "{} belongs to no repository; keep it with `spinney import`, or delete it",
                    folder.display()
                );
                found(Finding { is_damage: false, text });
            }
        }
        Ok(repos.len())
    }

    async fn has_lost_its_refs(&self, repo: &repository::Model) -> bool {
        let first = |git: &Reader| git.references(&RefFilter { kind: None }, None, 1);
        let (objects, cancel) = (self.storage.repository(repo.rid).objects(), Cancel::default());
        repo.pushed.is_some()
            && objects.read(&cancel, first).await.is_ok_and(|refs| refs.items.is_empty())
    }

    /// A folder has a job until it has its row, so the job is looked for first.
    async fn is_accounted_for(&self, rid: Option<Rid>) -> Result<bool> {
        let (db, Some(rid)) = (self.database.read(), rid) else { return Ok(false) };
        Ok(Job::DiscardFolder { repo: rid }.is_queued(db).await?
            || db.repository(None, RepoKey::Rid(rid)).await?.is_some())
    }

    async fn faults_of(&self, repo: &repository::Model) -> Result<Vec<String>> {
        let disk = self.storage.repository(repo.rid);
        let folder = disk.folder().display();
        if !disk.folder().exists() {
            let fault =
                format!("{folder} is missing; put it back from a backup, or delete the repository");
            return Ok(Vec::from_iter(repo.deleted.is_none().then_some(fault)));
        }
        Ok(Vec::from_iter(disk.fsck().await?.map(|said| {
            format!(
                "git fsck fails in {folder}; put the folder back from a backup or a clone\n{said}"
            )
        })))
    }

    /// Forks share files, so those in `whole` are not read again.
    async fn faults_of_files(
        &self,
        repo: &repository::Model,
        whole: &mut HashSet<Rid>,
    ) -> Result<Vec<String>> {
        let mut files = self.database.read().named_files(Some(repo.id)).await?;
        files.retain(|named| !whole.contains(&named.file));
        let mut faults = Vec::new();
        for named in files {
            let condition = self.open_file(repo, &named)?.verify(&named.sha256).await?;
            if condition == Condition::Whole {
                whole.insert(named.file);
            } else if !self.was_deleted(repo, &named).await? {
                faults.push(format!(
                    "{} is {condition} in blob-store `{}`; put it back from a backup, which has \
                     it as {}",
                    describe(&named),
                    self.blob_store,
                    BlobStore::local_path(named.file).display()
                ));
            }
        }
        Ok(faults)
    }
}
