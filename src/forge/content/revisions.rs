//! Resolving the names of commits and trees.

use super::repo_content::RepoContent;
use crate::{
    git::{ObjectId, Reader, TreePlace, Wanted},
    model::{Error, Result},
};

/// The tree from which a path is looked up.
pub enum Treeish {
    /// HEAD if it is absent or empty.
    Revspec(Option<String>),
    /// A commit, a tree, or a tag of either.
    Object(ObjectId),
    Tree(TreePlace),
}

impl Treeish {
    pub(super) fn resolve(self, git: &Reader) -> Result<Option<TreePlace>> {
        match self {
            Self::Revspec(revspec) => git.resolve_root(or_head(revspec.as_deref())),
            Self::Object(id) => git.root(id),
            Self::Tree(tree) => Ok(Some(tree)),
        }
    }
}

impl RepoContent {
    /// As `git rev-parse revspec^{commit}`.
    pub async fn resolve_commit(&self, revspec: String) -> Result<Option<ObjectId>> {
        self.read(move |git| git.resolve_commit(&revspec)).await
    }
}

pub(super) fn or_head(revspec: Option<&str>) -> &str {
    revspec.filter(|revspec| !revspec.is_empty()).unwrap_or("HEAD")
}

/// Splits `{ref}/{path}` into an object and a path. No revision means HEAD.
pub(super) fn split_ref_and_path<'a>(
    git: &Reader,
    ref_and_path: &'a [u8],
    wanted: Wanted,
) -> Result<(ObjectId, &'a [u8])> {
    let ref_and_path = if ref_and_path.is_empty() { b"HEAD" } else { ref_and_path };
    git.split_revision_as(ref_and_path, wanted)?.ok_or_else(|| Error::not_found("reference"))
}
