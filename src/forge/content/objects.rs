//! Objects by their ids, and the parts of commits and tags.

use std::{any::Any, collections::HashMap, sync::Arc};

use super::{blobs::SNIFF_BYTES, repo_content::RepoContent};
use crate::{
    git::{self, BlobStart, Commit, Object, ObjectId, Reader, Record, Tag},
    model::Result,
};

/// A larger commit or tag is read in the lane for heavy work.
const LARGEST_LIGHT_RECORD: u64 = 1 << 20;

/// An object, and as much of its content as a long list can keep in memory for each item.
#[derive(Clone)]
pub struct LoadedObject {
    pub object: Object,
    /// Known for a blob that is small enough to load.
    pub is_text: Option<bool>,
    /// A small commit or tag.
    record: Option<Arc<dyn Any + Send + Sync>>,
}

impl RepoContent {
    /// Unknown ids are left out, and an object that cannot be read fails alone.
    pub async fn load_objects(
        &self,
        ids: Vec<ObjectId>,
    ) -> Result<HashMap<ObjectId, Result<LoadedObject>>> {
        let cancel = self.cancel.clone();
        self.read(move |git| {
            let mut found = HashMap::with_capacity(ids.len());
            for id in ids {
                cancel.check()?;
                found.extend(load(git, id).transpose().map(|loaded| (id, loaded)));
            }
            Ok(found)
        })
        .await
    }

    /// A commit or a tag, if it is small and in memory.
    pub fn cached_record<R: Record>(&self, id: ObjectId) -> Option<Arc<R>> {
        self.objects.cached(id)
    }

    /// The part of a commit or a tag that `select` picks. Nothing else of it is kept.
    pub async fn select<R: Record, T: Send + 'static>(
        &self,
        LoadedObject { object, record, .. }: LoadedObject,
        select: impl FnOnce(&R) -> T + Send + 'static,
    ) -> Result<T> {
        if let Some(record) = record.as_deref().and_then(|record| record.downcast_ref()) {
            return Ok(select(record));
        }
        let (id, is_large) = match object {
            Object::Commit { id, size } | Object::Tag { id, size } => {
                (id, size > LARGEST_LIGHT_RECORD)
            }
            Object::Tree(id) | Object::Blob { id, .. } => (id, false),
        };
        self.read_heavy_if(is_large, move |git| git.inspect(id, select)).await
    }
}

/// The commit that `id` leads to after any tags.
pub(super) fn peeled_commit(git: &Reader, id: ObjectId) -> Result<Option<Arc<Commit>>> {
    git.peel_to_commit(id)?.map(|id| git.commit(id)).transpose()
}

fn load(git: &Reader, id: ObjectId) -> Result<Option<LoadedObject>> {
    let Some(object) = git.object(id)? else { return Ok(None) };
    let is_text = match object {
        Object::Blob { .. } => match git.blob(id, SNIFF_BYTES)? {
            BlobStart::Loaded { data, .. } => Some(git::is_text(&data)),
            BlobStart::TooLarge { .. } => None,
        },
        _ => None,
    };
    let record = match object {
        Object::Commit { size, .. } => git.small::<Commit>(id, size)?.map(|it| it as _),
        Object::Tag { size, .. } => git.small::<Tag>(id, size)?.map(|it| it as _),
        _ => None,
    };
    Ok(Some(LoadedObject { object, is_text, record }))
}
