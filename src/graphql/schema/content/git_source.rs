//! Where every git type gets its data.

use std::{any::Any, collections::HashMap, sync::Arc};

use async_graphql::{Context, ID};

use crate::{
    concurrency::{Cancel, Shared},
    forge::{Repo, SNIFF},
    git::{self, BlobStart, ObjectId, Objects, Patch, Reader, Record},
    graphql::{
        loaders::Loader,
        schema::node_id::{GitNode, NodeId},
        session::Session,
    },
    model::{Error, Result},
};

/// One repository's git data, for one request. Having one means that OBJECTS:RO was checked.
#[derive(Clone)]
pub struct Git(Shared<Source>);

struct Source {
    repo: Repo,
    objects: Objects,
    session: Arc<Session>,
    /// A list's objects are read in one go, on one blocking thread.
    loader: Loader<ObjectId, Result<Loaded>>,
}

/// A larger commit or tag is read in the lane for heavy work.
const LARGEST_LIGHT_RECORD: u64 = 1 << 20;

/// An object, and the little of it that a whole list can hold.
#[derive(Clone)]
pub struct Loaded {
    pub object: git::Object,
    /// For a blob that gix can hold.
    pub is_text: Option<bool>,
    /// A small commit or tag.
    record: Option<Arc<dyn Any + Send + Sync>>,
}

impl Git {
    pub fn open(ctx: &Context<'_>, repo: &Repo) -> Result<Self> {
        let (objects, session) = (repo.objects()?, Session::shared(ctx)?.clone());
        let loader = Loader::new(
            (objects.clone(), session.cancel.clone()),
            |(objects, cancel), ids| async move {
                objects.read(&cancel.clone(), move |git| load_all(git, ids, &cancel)).await
            },
        );
        Ok(Self(Shared::new(Source { repo: repo.clone(), objects, session, loader })))
    }

    pub fn repo(&self) -> &Repo {
        &self.0.repo
    }

    pub fn node_id(&self, node: GitNode) -> ID {
        NodeId::Git(self.0.repo.rid, node).into()
    }

    /// For the reads that choose their own lane.
    pub fn objects(&self) -> (&Objects, &Cancel) {
        (&self.0.objects, &self.0.session.cancel)
    }

    pub async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.0.objects.read(&self.0.session.cancel, work).await
    }

    /// For work that grows with the history or with a diff.
    pub async fn read_heavy<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.0.objects.read_heavy(&self.0.session.cancel, work).await
    }

    /// A patch is held until its list is done, whether or not its text is selected.
    pub async fn read_patch(
        &self,
        work: impl FnOnce(&Reader) -> Result<Patch> + Send + 'static,
    ) -> Result<Patch> {
        let patch = self.read_heavy(work).await?;
        self.0.session.charge_loaded(patch.text.len() as u64).map(|()| patch)
    }

    pub async fn load(&self, id: ObjectId) -> Result<Option<Loaded>> {
        self.0.loader.load(id).await?.transpose()
    }

    /// An object that another one names, and that must therefore exist.
    pub async fn load_named(&self, id: ObjectId) -> Result<Loaded> {
        self.load(id).await?.ok_or_else(|| Error::internal(format_args!("object {id} is missing")))
    }

    /// The part of a commit or a tag that `select` picks. Nothing else of it is kept.
    pub async fn select<R: Record, T: Send + 'static>(
        &self,
        id: ObjectId,
        select: impl FnOnce(&R) -> T + Send + 'static,
    ) -> Result<T> {
        match self.0.objects.cached(id) {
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
        let Loaded { object, record, .. } = self.load_named(id).await?;
        if let Some(record) = record.as_deref().and_then(|record| record.downcast_ref()) {
            return Ok(select(record));
        }
        let inspect = move |git: &Reader| git.inspect(id, select);
        match object {
            git::Object::Commit { size, .. } | git::Object::Tag { size, .. }
                if size > LARGEST_LIGHT_RECORD =>
            {
                self.read_heavy(inspect).await
            }
            _ => self.read(inspect).await,
        }
    }

    pub async fn excerpt(&self, id: ObjectId, max: u64) -> Result<Vec<u8>> {
        let Source { repo, objects, session, .. } = &*self.0;
        let content = repo.excerpt(objects, &session.cancel, id, max).await?;
        session.charge_loaded(content.len() as u64).map(|()| content)
    }
}

/// One object that cannot be read fails alone.
fn load_all(
    git: &Reader,
    ids: Vec<ObjectId>,
    cancel: &Cancel,
) -> Result<HashMap<ObjectId, Result<Loaded>>> {
    let mut found = HashMap::with_capacity(ids.len());
    for id in ids {
        cancel.check()?;
        found.extend(load(git, id).transpose().map(|loaded| (id, loaded)));
    }
    Ok(found)
}

fn load(git: &Reader, id: ObjectId) -> Result<Option<Loaded>> {
    let Some(object) = git.object(id)? else { return Ok(None) };
    let is_text = match object {
        git::Object::Blob { .. } => match git.blob(id, SNIFF)? {
            BlobStart::Loaded { data, .. } => Some(git::is_text(&data)),
            BlobStart::TooLarge { .. } => None,
        },
        _ => None,
    };
    let record = match object {
        git::Object::Commit { size, .. } => git.small::<git::Commit>(id, size)?.map(|it| it as _),
        git::Object::Tag { size, .. } => git.small::<git::Tag>(id, size)?.map(|it| it as _),
        _ => None,
    };
    Ok(Some(Loaded { object, is_text, record }))
}
