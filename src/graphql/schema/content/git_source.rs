//! Where every git type gets its data: a [`RepoContent`], with the request's batching and limits.

use std::sync::Arc;

use async_graphql::{Context, ID};

use crate::{
    concurrency::Shared,
    forge::{CommitStatus, LfsFile, LoadedObject, Repo, RepoContent},
    git::{ObjectId, Patch, Record},
    graphql::{
        loaders::{Loader, shared},
        schema::node_id::{GitNode, NodeId},
        session::Session,
    },
    model::{Error, Result},
};

/// What the git types of one repository share in one request. Cheap to clone.
#[derive(Clone)]
pub struct Git(Shared<Source>);

struct Source {
    content: RepoContent,
    session: Arc<Session>,
    /// A list's objects are read in one batch, on one blocking thread.
    loader: Loader<ObjectId, Result<LoadedObject>>,
    statuses: Loader<ObjectId, Arc<[CommitStatus]>>,
    lfs_files: Loader<ObjectId, LfsFile>,
}

impl Git {
    pub fn open(ctx: &Context<'_>, repo: &Repo) -> Result<Self> {
        let session = Session::shared(ctx)?.clone();
        let content = repo.content(&session.cancel)?;
        let loader =
            Loader::new(
                content.clone(),
                |content, ids| async move { content.load_objects(ids).await },
            );
        let context = (session.forge.clone(), repo.clone());
        let statuses = Loader::new(context, |(forge, repo), commits| async move {
            Ok(shared(forge.statuses.latest_statuses(&repo, &commits).await?))
        });
        let context = (session.forge.clone(), content.clone());
        let lfs_files = Loader::new(context, |(forge, content), blobs| async move {
            forge.lfs.files(&content, blobs).await
        });
        Ok(Self(Shared::new(Source { content, session, loader, statuses, lfs_files })))
    }

    pub fn content(&self) -> &RepoContent {
        &self.0.content
    }

    pub fn repo(&self) -> &Repo {
        self.content().repo()
    }

    pub fn node_id(&self, node: GitNode) -> ID {
        NodeId::Git(self.repo().rid, node).into()
    }

    pub async fn load(&self, id: ObjectId) -> Result<Option<LoadedObject>> {
        self.0.loader.load(id).await?.transpose()
    }

    /// An object that another one names, and that must therefore exist.
    pub async fn load_named(&self, id: ObjectId) -> Result<LoadedObject> {
        self.load(id).await?.ok_or_else(|| Error::internal(format!("object {id} is missing")))
    }

    /// The part of a commit or a tag that `select` picks. Nothing else of it is kept.
    pub async fn select<R: Record, T: Send + 'static>(
        &self,
        id: ObjectId,
        select: impl FnOnce(&R) -> T + Send + 'static,
    ) -> Result<T> {
        match self.content().cached_record(id) {
            Some(record) => Ok(select(&record)),
            // Boxed, so that the common case has a small future.
            None => Box::pin(self.load_and_select(id, select)).await,
        }
    }

    async fn load_and_select<R: Record, T: Send + 'static>(
        &self,
        id: ObjectId,
        select: impl FnOnce(&R) -> T + Send + 'static,
    ) -> Result<T> {
        let loaded = self.load_named(id).await?;
        self.content().select(loaded, select).await
    }

    /// At most the first `max` bytes of a blob, which count against the output limit.
    pub async fn blob_prefix(&self, id: ObjectId, max: u64) -> Result<Vec<u8>> {
        let bytes = self.content().blob_prefix(id, max).await?;
        self.0.session.charge_loaded(bytes.len() as u64).map(|()| bytes)
    }

    /// The latest of each context. They count against the output limit, whatever is selected.
    pub async fn statuses(&self, commit: ObjectId) -> Result<Arc<[CommitStatus]>> {
        let statuses = self.0.statuses.load(commit).await?.unwrap_or_default();
        let bytes = statuses.iter().map(|status| {
            let texts = [&status.description, &status.target_url].into_iter().flatten();
            size_of_val(status) + status.context.len() + texts.map(String::len).sum::<usize>()
        });
        self.0.session.charge_loaded(bytes.sum::<usize>() as u64)?;
        Ok(statuses)
    }

    /// `None` unless the blob is an LFS pointer.
    pub async fn lfs_file(&self, blob: ObjectId) -> Result<Option<LfsFile>> {
        self.0.lfs_files.load(blob).await
    }

    /// Counts a patch against the output limit. It stays in memory until its list is done, whether
    /// or not its text is selected.
    pub fn charge_patch(&self, patch: Patch) -> Result<Patch> {
        self.0.session.charge_loaded(patch.text.len() as u64).map(|()| patch)
    }
}
