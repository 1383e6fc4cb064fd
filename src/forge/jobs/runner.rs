//! Which use case does each kind of job.

use tokio_util::task::TaskTracker;

use super::Job;
use crate::{
    concurrency::Shared,
    forge::{
        admin::Admin,
        auth::Auth,
        blobs::Blobs,
        events::{Events, webhooks::Webhooks},
        oauth::OAuth,
        purges::Purges,
        quotas::Quotas,
        refs::RefWriter,
        repos::{Repos, imports::Imports},
    },
    git::Storage,
    model::{Clock, Result, Timestamp},
    store::Database,
};

/// Runs jobs and periodic tasks. Cheap to clone.
#[derive(Clone)]
pub struct JobRunner {
    pub(in crate::forge) database: Shared<Database>,
    pub(in crate::forge) storage: Storage,
    pub(in crate::forge) tasks: TaskTracker,
    pub(in crate::forge) clock: Clock,
    pub(in crate::forge) admin: Shared<Admin>,
    pub(in crate::forge) auth: Shared<Auth>,
    pub(in crate::forge) blobs: Shared<Blobs>,
    pub(in crate::forge) events: Shared<Events>,
    pub(in crate::forge) imports: Shared<Imports>,
    pub(in crate::forge) oauth: Shared<OAuth>,
    pub(in crate::forge) purges: Shared<Purges>,
    pub(in crate::forge) quotas: Shared<Quotas>,
    pub(in crate::forge) refs: Shared<RefWriter>,
    pub(in crate::forge) repos: Shared<Repos>,
    pub(in crate::forge) webhooks: Shared<Webhooks>,
}

impl JobRunner {
    /// Returns the time at which the job wants to run again, if it does.
    pub(super) async fn run(&self, job: Job) -> Result<Option<Timestamp>> {
        let done = match job {
            Job::Purge { repo } => self.repos.purge(repo).await,
            Job::CopyFork { repo } => self.repos.copy_fork(repo).await,
            Job::DiscardArtifactFile { repo, file } => {
                self.blobs.discard_artifact(repo, file).await
            }
            Job::DiscardFile { file } => self.blobs.discard(file).await,
            Job::DiscardFolder { repo } => self.repos.discard_folder(repo).await,
            Job::Import { repo } => self.imports.finish_import(repo).await,
            Job::MirrorDue { repo } => self.imports.mirror_due(repo).await,
            Job::SyncMirror { repo } => self.imports.run_mirror_sync(repo).await,
            Job::PushMirrors { repo } => return self.imports.run_push_mirrors(repo).await,
            Job::Deliver { webhook } => return self.webhooks.deliver(webhook).await,
            Job::Maintain { repo } => self.admin.maintain(repo).await,
            Job::Prune { repo } => self.purges.prune(repo).await,
            Job::FinishPurge { repo, since } => self.purges.finish_purge(repo, since).await,
        };
        done.map(|()| None)
    }
}
