//! Trees, their entries and READMEs.

use super::{
    repo_content::RepoContent,
    revisions::{Treeish, split_ref_and_path},
};
use crate::{
    git::{BString, Entry, EntryKind, Object, ObjectId, Reader, TreePlace, Wanted},
    model::{Error, Page, Result},
};

/// An entry, and its size if it is a blob.
pub struct SizedEntry {
    pub entry: Entry,
    pub size: Option<u64>,
}

/// What is at a path.
pub enum PathContents {
    /// Also a symbolic link or a submodule.
    File(SizedEntry),
    /// Directories first.
    Directory(Vec<SizedEntry>),
}

impl RepoContent {
    /// The tree at `path`, which is empty for `root` itself.
    pub async fn tree(&self, root: Treeish, path: BString) -> Result<Option<TreePlace>> {
        self.read(move |git| root.resolve(git)?.map_or(Ok(None), |root| git.subtree(root, &path)))
            .await
    }

    pub async fn entry(&self, root: Treeish, path: BString) -> Result<Option<Entry>> {
        self.read(move |git| root.resolve(git)?.map_or(Ok(None), |root| git.entry(&root, &path)))
            .await
    }

    pub async fn readme(&self, root: Treeish) -> Result<Option<Entry>> {
        self.read(move |git| root.resolve(git)?.map_or(Ok(None), |root| git.readme(&root))).await
    }

    /// A page of `git ls-tree`, with `-r -t` if `recursive`.
    pub async fn entries(
        &self,
        tree: TreePlace,
        recursive: bool,
        skip: usize,
        size: usize,
    ) -> Result<Page<Entry>> {
        self.read_heavy_if(recursive, move |git| git.entries(&tree, recursive, skip, size)).await
    }

    pub async fn count_entries(&self, tree: TreePlace, recursive: bool) -> Result<u64> {
        self.read_heavy_if(recursive, move |git| Ok(git.count_entries(&tree, recursive)? as u64))
            .await
    }

    /// The URL that `.gitmodules` gives for a submodule.
    pub async fn submodule_url(&self, entry: Entry) -> Result<Option<String>> {
        self.read(move |git| git.submodule_url(&entry)).await
    }

    /// The id and all the entries of the tree that `{ref}/{path}` names.
    pub async fn list_tree(&self, ref_and_path: Vec<u8>) -> Result<(ObjectId, Vec<Entry>)> {
        self.read(move |git| {
            let (revision, path) = split_ref_and_path(git, &ref_and_path, Wanted::Treeish)?;
            let tree = git.root(revision)?.map_or(Ok(None), |root| git.subtree(root, path))?;
            let tree = tree.ok_or_else(|| Error::not_found("tree"))?;
            Ok((tree.id, git.entries(&tree, false, 0, usize::MAX)?.items))
        })
        .await
    }

    /// What is at `path`, and the name by which a URL reaches the revision. Without a revision, an
    /// empty repository has an empty root.
    pub async fn path_contents(
        &self,
        revspec: Option<String>,
        path: Vec<u8>,
    ) -> Result<(PathContents, BString)> {
        self.read(move |git| {
            if revspec.is_none() && path.is_empty() && git.head()?.is_none() {
                return Ok((PathContents::Directory(Vec::new()), BString::default()));
            }
            let root = git.linked_root(revspec.as_deref())?;
            let (root, revision) = root.ok_or_else(|| Error::not_found("reference"))?;
            let Some(tree) = git.subtree(root.clone(), &path)? else {
                let entry = git.entry(&root, &path)?.ok_or_else(|| Error::not_found("path"))?;
                return Ok((PathContents::File(with_size(git, entry)?), revision));
            };
            let mut entries = git.entries(&tree, false, 0, usize::MAX)?.items;
            entries.sort_by_key(|entry| entry.kind() != EntryKind::Directory);
            let entries = entries.into_iter().map(|entry| with_size(git, entry));
            Ok((PathContents::Directory(entries.collect::<Result<_>>()?), revision))
        })
        .await
    }

    /// Like [`Self::path_contents`], for the README.
    pub async fn readme_contents(
        &self,
        revspec: Option<String>,
    ) -> Result<Option<(SizedEntry, BString)>> {
        self.read(move |git| {
            let Some((root, revision)) = git.linked_root(revspec.as_deref())? else {
                return Ok(None);
            };
            let Some(entry) = git.readme(&root)? else { return Ok(None) };
            Ok(Some((with_size(git, entry)?, revision)))
        })
        .await
    }
}

fn with_size(git: &Reader, entry: Entry) -> Result<SizedEntry> {
    let size = match entry.kind() {
        EntryKind::Directory | EntryKind::Submodule => None,
        _ => match git.object(entry.id)? {
            Some(Object::Blob { size, .. }) => Some(size),
            _ => None,
        },
    };
    Ok(SizedEntry { entry, size })
}
