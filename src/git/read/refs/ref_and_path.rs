//! `{ref}/{path}` in an address: how it is split, and how to write one that splits as it was meant.

use super::revision::{described, full_names, split_name};
use crate::{
    git::read::{
        BString, ByteSlice, Entry, EntryKind, Object, ObjectId, Reader, Ref, TreePlace, Wanted,
    },
    model::Result,
};

impl Reader {
    /// The blob that `{ref}/{path}` names, or that a revision alone does.
    pub fn file_at(&self, ref_and_path: &[u8]) -> Result<Option<ObjectId>> {
        let Some((revision, path)) = self.split_revision_as(ref_and_path, Wanted::Blob)? else {
            return Ok(None);
        };
        let Some(root) = self.root(revision)? else {
            let is_blob = matches!(self.object(revision)?, Some(Object::Blob { .. }));
            return Ok((is_blob && path.is_empty()).then_some(revision));
        };
        let is_blob =
            |entry: &Entry| !matches!(entry.kind(), EntryKind::Directory | EntryKind::Submodule);
        Ok(self.entry(&root, path)?.filter(is_blob).map(|file| file.id))
    }

    /// [`Self::split_revision_as`] for a revision that is to lead to a tree.
    pub fn split_revision<'a>(&self, text: &'a [u8]) -> Result<Option<(ObjectId, &'a [u8])>> {
        self.split_revision_as(text, Wanted::Treeish)
    }

    /// Splits after the longest start that is a revision. The id is not peeled. `wanted` is the type
    /// of a revision that no path follows.
    pub fn split_revision_as<'a>(
        &self,
        ref_and_path: &'a [u8],
        wanted: Wanted,
    ) -> Result<Option<(ObjectId, &'a [u8])>> {
        let whole = reserved_start(ref_and_path).unwrap_or(ref_and_path);
        for end in [whole.len()].into_iter().chain(whole.rfind_iter("/")) {
            self.cancel.check()?;
            let (revision, path) = (&whole[..end], ref_and_path.get(end + 1..).unwrap_or_default());
            let wanted = if path.is_empty() { wanted } else { Wanted::Treeish };
            if !self.is_path_like_description(split_name(revision).0)?
                && let Some(id) = self.resolve_as(revision, wanted)?
            {
                return Ok(Some((id, path)));
            }
        }
        Ok(None)
    }

    /// git ignores the tag in what `git describe` writes, so `main/builds/v1-3-gabcd` would pass for
    /// a revision. With a slash, it is one only if that tag exists.
    fn is_path_like_description(&self, name: &[u8]) -> Result<bool> {
        let Some((tag, _)) = described(name).filter(|_| name.contains(&b'/')) else {
            return Ok(false);
        };
        Ok(self.find_ref(name)?.is_none() && self.find_ref(tag)?.is_none())
    }

    /// The tree at `revspec`, or else of the default branch, and the revision for links into it.
    pub fn linked_root(&self, revspec: Option<&str>) -> Result<Option<(TreePlace, BString)>> {
        let Some(root) = self.resolve_root(revspec.unwrap_or("HEAD"))? else { return Ok(None) };
        let name = match (revspec, self.find_ref(revspec.unwrap_or("HEAD").as_bytes())?) {
            (_, None) => None,
            (None, Some(head)) => self.link_name(head.short_name(), &head)?,
            (Some(name), Some(found)) => self.link_name(name.as_bytes(), &found)?,
        };
        let id = root.origin.commit.unwrap_or(root.id);
        Ok(Some((root, name.unwrap_or_else(|| id.to_string().into()))))
    }

    /// `preferred`, or else the full name, if it leads to `found` whatever path follows it.
    pub fn link_name(&self, preferred: &[u8], found: &Ref) -> Result<Option<BString>> {
        for name in [preferred, &found.name] {
            if self.leads_only_to(name, found)? {
                return Ok(Some(name.into()));
            }
        }
        Ok(None)
    }

    fn leads_only_to(&self, name: &[u8], found: &Ref) -> Result<bool> {
        let is_reserved = name == b"@" || name != b"HEAD" && reserved_start(name).is_some();
        // A query string and GraphQL carry only text.
        if is_reserved || !name.is_utf8() {
            return Ok(false);
        }
        for full_name in full_names(name) {
            if self.has_references_below(&full_name)? {
                return Ok(false);
            }
        }
        Ok(self.find_ref(name)?.is_some_and(|first| first.name == found.name))
    }
}

/// A first segment that is HEAD or a full id. No ref may take over the links that start so.
fn reserved_start(ref_and_path: &[u8]) -> Option<&[u8]> {
    let start = ref_and_path.split_str("/").next()?;
    (start == b"HEAD" || ObjectId::from_hex(start).is_ok()).then_some(start)
}
