//! What an LFS pointer stands for.

use async_graphql::SimpleObject;

use crate::{
    forge::{LfsFile, Repo},
    graphql::schema::scalars::Url,
    model::Urls,
};

/// A large file that Git LFS keeps outside git.
#[derive(SimpleObject)]
pub struct LfsObject {
    /// The SHA-256 of its content, in hexadecimal.
    oid: String,
    /// In bytes, as its pointer says.
    size: i64,
    /// Where to download the content. Null if it was never uploaded to this repository.
    url: Option<Url>,
}

impl LfsObject {
    pub fn new(urls: &Urls, repo: &Repo, filename: &[u8], file: LfsFile) -> Self {
        let LfsFile { pointer, is_held } = file;
        let url = is_held.then(|| Url(urls.lfs_object(&repo.full_name(), pointer.oid, filename)));
        Self { oid: pointer.oid.to_string(), size: pointer.size.cast_signed(), url }
    }
}
