//! Looks up many paths at once, reading each folder on their way only once.

use std::collections::HashMap;

use gix::objs::Kind;

use super::tree::records;
use crate::{
    git::read::{ByteSlice, EntryKind, ObjectId, Reader},
    model::Result,
};

/// What is at each path that exists, and at each folder above one that was sought.
pub type Found<'a> = HashMap<&'a [u8], (EntryKind, ObjectId)>;

impl Reader {
    /// The paths must have no stray slashes.
    pub fn find_paths<'a>(
        &self,
        root: ObjectId,
        paths: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Found<'a>> {
        let (mut found, mut loaded) = (Found::new(), 0);
        // A tree, the length of its path with the slash, and the paths that lead through it.
        let mut pending = vec![(root, 0, Vec::from_iter(paths))];
        while let Some((tree, start, paths)) = pending.pop() {
            let mut by_name = HashMap::<_, Vec<_>>::new();
            for path in paths {
                by_name.entry(path[start..].split_str("/").next()).or_default().push(path);
            }
            let data = self.load(tree, Kind::Tree)?;
            loaded += data.len();
            self.require_listable(loaded)?;
            for record in records(&data) {
                let Some(mut paths) = by_name.remove(&Some(record.filename.as_bytes())) else {
                    continue;
                };
                let (id, end) = (record.oid.to_owned(), start + record.filename.len());
                found.insert(&paths[0][..end], (EntryKind::of(record.mode.value().into()), id));
                paths.retain(|path| path.len() > end);
                if record.mode.is_tree() && !paths.is_empty() {
                    pending.push((id, end + 1, paths));
                }
            }
        }
        Ok(found)
    }
}
