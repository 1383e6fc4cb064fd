//! Loads the files that a diff compares.

use gix::objs::Kind;

use crate::{
    git::read::{
        Entry, EntryKind, Reader,
        objects::{LARGEST_LOADED_BLOB, is_binary},
    },
    model::Result,
};

/// One side of a file's diff.
pub enum Content {
    Text(Vec<u8>),
    Binary(Vec<u8>),
    Huge,
}

impl Reader {
    pub(super) fn content(&self, file: Option<&Entry>) -> Result<Content> {
        self.cancel.check()?;
        let Some(file) = file else { return Ok(Content::Text(Vec::new())) };
        if file.kind() == EntryKind::Submodule {
            return Ok(Content::Text(format!("Subproject commit {}\n", file.id).into()));
        }
        if self.size(file.id, Kind::Blob)? > LARGEST_LOADED_BLOB {
            return Ok(Content::Huge);
        }
        let Some(data) = self.try_load(file.id, Kind::Blob)? else { return Ok(Content::Huge) };
        Ok(if is_binary(&data) { Content::Binary(data) } else { Content::Text(data) })
    }
}
