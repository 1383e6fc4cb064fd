//! Telling LFS pointers from other files.

use std::collections::HashMap;

use super::repo_content::RepoContent;
use crate::{
    git::{BlobStart, Object, ObjectId},
    model::{LfsPointer, Result},
};

impl RepoContent {
    /// Only blobs that are small enough to be pointers are loaded.
    pub(in crate::forge) async fn lfs_pointers_among(
        &self,
        blobs: Vec<ObjectId>,
    ) -> Result<HashMap<ObjectId, LfsPointer>> {
        self.read(move |git| {
            let mut pointers = HashMap::new();
            for id in blobs {
                if let Some(Object::Blob { size, .. }) = git.object(id)?
                    && size <= LfsPointer::LONGEST_FILE as u64
                    && let BlobStart::Loaded { data, .. } = git.blob(id, size)?
                    && let Some(pointer) = LfsPointer::parse(&data)
                {
                    pointers.insert(id, pointer);
                }
            }
            Ok(pointers)
        })
        .await
    }
}
