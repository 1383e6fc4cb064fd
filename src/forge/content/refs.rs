//! Looking up and listing refs.

use std::sync::Arc;

use super::{objects::peeled_commit, repo_content::RepoContent};
use crate::{
    git::{
        BString, BranchName, Commit, ObjectId, Reader, Ref, RefFilter, RefKind, RefOrder, RefPlace,
        RefSearch,
    },
    model::{Error, Page, Result},
};

/// A ref, and the commit that it leads to after any tags.
pub struct PeeledRef {
    pub reference: Ref,
    /// `None` for a tag of a blob or a tree.
    pub commit: Option<Arc<Commit>>,
}

pub struct Branch {
    pub tip: PeeledRef,
    pub is_default: bool,
}

impl RepoContent {
    pub async fn reference(&self, full_name: BString) -> Result<Option<Ref>> {
        self.read(move |git| git.reference(&full_name)).await
    }

    /// The default branch, if it exists.
    pub async fn head(&self) -> Result<Option<Ref>> {
        self.read(|git| git.head()).await
    }

    /// A page of the refs that match, each as its sort key and its target.
    pub async fn search_references(
        &self,
        search: RefSearch,
        after: Option<RefPlace>,
        size: usize,
    ) -> Result<Page<(RefPlace, ObjectId)>> {
        // Refs are stored by name, so any other order reads them all.
        let is_heavy = search.order != RefOrder::Name;
        self.read_heavy_if(is_heavy, move |git| {
            git.search_references(&search, after.as_ref(), size)
        })
        .await
    }

    pub async fn count_references(&self, search: RefSearch) -> Result<u64> {
        self.read(move |git| Ok(git.count_found_references(&search)? as u64)).await
    }

    /// Every ref, each with its [`Self::annotated_commit`] if `peel_tags`.
    pub async fn all_references(&self, peel_tags: bool) -> Result<Vec<(Ref, Option<ObjectId>)>> {
        self.read(move |git| {
            let with_commit = |found: Ref| {
                let commit = if peel_tags { git.annotated_commit(&found)? } else { None };
                Ok((found, commit))
            };
            let refs = git.references(&RefFilter::default(), None, usize::MAX)?;
            refs.items.into_iter().map(with_commit).collect()
        })
        .await
    }

    /// The commit that an annotated tag leads to. `None` for any other ref.
    pub async fn annotated_commit(&self, found: Ref) -> Result<Option<ObjectId>> {
        self.read(move |git| git.annotated_commit(&found)).await
    }

    /// The short name, or else the full one, if it resolves to this ref also before a path.
    pub async fn unambiguous_name(&self, found: Ref) -> Result<Option<BString>> {
        self.read(move |git| git.link_name(found.short_name(), &found)).await
    }

    pub async fn branch(&self, name: &[u8]) -> Result<Branch> {
        let full_name = BranchName::from(name).to_ref();
        let read = move |git: &Reader| {
            let found = git.reference(&full_name)?.ok_or_else(|| Error::not_found("branch"))?;
            let is_default = *found.short_name() == *git.default_branch()?;
            Ok(Branch { tip: peel(git, found)?, is_default })
        };
        self.objects.read(&self.cancel, read).await
    }

    /// A page of the branches by name, and how many there are in all.
    pub async fn branches(&self, skip: usize, size: usize) -> Result<(Vec<Branch>, usize)> {
        self.read(move |git| {
            let (refs, total) = page_of(git, RefKind::Branch, skip, size)?;
            let default = git.default_branch()?;
            let branches = refs.into_iter().map(|found| {
                let is_default = *found.short_name() == *default;
                Ok(Branch { tip: peel(git, found)?, is_default })
            });
            Ok((branches.collect::<Result<_>>()?, total))
        })
        .await
    }

    /// A page of the tags by name, and how many there are in all.
    pub async fn tags(&self, skip: usize, size: usize) -> Result<(Vec<PeeledRef>, usize)> {
        self.read(move |git| {
            let (refs, total) = page_of(git, RefKind::Tag, skip, size)?;
            Ok((refs.into_iter().map(|found| peel(git, found)).collect::<Result<_>>()?, total))
        })
        .await
    }
}

fn peel(git: &Reader, reference: Ref) -> Result<PeeledRef> {
    Ok(PeeledRef { commit: peeled_commit(git, reference.target)?, reference })
}

fn page_of(git: &Reader, kind: RefKind, skip: usize, size: usize) -> Result<(Vec<Ref>, usize)> {
    let filter = RefFilter { kind: Some(kind) };
    let mut page = git.references(&filter, None, skip + size)?;
    let total = if page.more { git.count_references(&filter)? } else { page.items.len() };
    Ok((page.items.split_off(skip.min(page.items.len())), total))
}
