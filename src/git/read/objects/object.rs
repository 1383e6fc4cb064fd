//! Objects by id.

use gix::objs::Kind;

use crate::{
    git::read::{ObjectId, Reader, Tag, TreePlace, handles::LARGEST_RECORD},
    model::{Error, Result},
};

/// gix loads a blob whole, so a larger one is left on disk.
pub const LARGEST_LOADED_BLOB: u64 = 8 << 20;
/// How much of a file git looks at to tell text from binary.
pub(super) const SNIFFED_BYTES: usize = 8000;

#[derive(Clone, Copy)]
pub enum Object {
    Commit { id: ObjectId, size: u64 },
    Tree(ObjectId),
    Blob { id: ObjectId, size: u64 },
    Tag { id: ObjectId, size: u64 },
}

impl Object {
    pub fn id(self) -> ObjectId {
        match self {
            Self::Commit { id, .. }
            | Self::Tree(id)
            | Self::Blob { id, .. }
            | Self::Tag { id, .. } => id,
        }
    }
}

/// The first bytes of a blob, and its full size.
pub enum BlobStart {
    Loaded { size: u64, data: Vec<u8> },
    TooLarge { size: u64 },
}

/// Parses a full object id.
pub fn parse_id(hex: &str) -> Option<ObjectId> {
    ObjectId::from_hex(hex.as_bytes()).ok()
}

/// Always seven digits, as on sourcehut.
pub fn short_id(id: ObjectId) -> String {
    id.to_hex_with_len(7).to_string()
}

/// Whether git takes a blob that starts so for binary. Text in any 8-bit encoding is not.
pub fn is_binary(start: &[u8]) -> bool {
    start[..start.len().min(SNIFFED_BYTES)].contains(&0)
}

/// Whether a blob that starts so is UTF-8 text. The last character may be cut.
pub fn is_text(start: &[u8]) -> bool {
    let start = &start[..start.len().min(SNIFFED_BYTES)];
    !is_binary(start) && str::from_utf8(start).err().is_none_or(|bad| bad.error_len().is_none())
}

impl Reader {
    /// Loads no content.
    pub fn object(&self, id: ObjectId) -> Result<Option<Object>> {
        let Some((kind, size)) = self.header(id)? else { return Ok(None) };
        Ok(Some(match kind {
            Kind::Commit | Kind::Tag if size > LARGEST_RECORD => return Err(too_large(id, kind)),
            Kind::Commit => Object::Commit { id, size },
            Kind::Tree => Object::Tree(id),
            Kind::Blob => Object::Blob { id, size },
            Kind::Tag => Object::Tag { id, size },
        }))
    }

    /// At most the first `max` bytes.
    pub fn blob(&self, id: ObjectId, max: u64) -> Result<BlobStart> {
        let size = self.size(id, Kind::Blob)?;
        if size > LARGEST_LOADED_BLOB.max(max) {
            return Ok(BlobStart::TooLarge { size });
        }
        let Some(mut data) = self.try_load(id, Kind::Blob)? else {
            return Ok(BlobStart::TooLarge { size });
        };
        data.truncate(usize::try_from(max).unwrap_or(usize::MAX));
        data.shrink_to_fit();
        Ok(BlobStart::Loaded { size, data })
    }

    pub fn peel_to_commit(&self, id: ObjectId) -> Result<Option<ObjectId>> {
        Ok(match self.peel(id)? {
            Some(Object::Commit { id, .. }) => Some(id),
            _ => None,
        })
    }

    /// The tree that `id` ends at, through any tags and a commit.
    pub fn root(&self, id: ObjectId) -> Result<Option<TreePlace>> {
        Ok(match self.peel(id)? {
            Some(Object::Commit { id, .. }) => Some(self.inspect(id, TreePlace::of_commit)?),
            Some(Object::Tree(id)) => Some(TreePlace::detached(id)),
            _ => None,
        })
    }

    /// Follows tags to the first object that is not one.
    pub(in crate::git::read) fn peel(&self, mut id: ObjectId) -> Result<Option<Object>> {
        loop {
            self.cancel.check()?;
            match self.object(id)? {
                Some(Object::Tag { .. }) => id = self.inspect(id, |tag: &Tag| tag.target)?,
                other => return Ok(other),
            }
        }
    }

    pub(in crate::git::read) fn size(&self, id: ObjectId, kind: Kind) -> Result<u64> {
        match self.header(id)? {
            Some((found, size)) if found == kind => Ok(size),
            _ => Err(Error::not_found(kind.to_string())),
        }
    }

    pub(in crate::git::read) fn load(&self, id: ObjectId, kind: Kind) -> Result<Vec<u8>> {
        self.try_load(id, kind)?.ok_or_else(|| too_large(id, kind))
    }
}

fn too_large(id: ObjectId, kind: Kind) -> Error {
    let max = LARGEST_RECORD >> 20;
    let problem = format!(
        "the {kind} {id} is over {max} MiB, or stored as too costly a delta; only git can read it"
    );
    Error::invalid("id", problem)
}

#[cfg(test)]
mod tests {
    use super::is_text;

    #[test]
    fn text_may_end_in_a_cut_character() {
        assert!(is_text(b"caf\xc3"));
        assert!(!is_text(b"caf\xe9 au lait"));
        assert!(!is_text(b"a\0b"));
    }
}
