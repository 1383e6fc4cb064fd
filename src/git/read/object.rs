//! Objects by id.

use std::sync::Arc;

use gix::objs::{Find, FindHeader, Kind};

use super::{Commit, ObjectId, Reader, Tag, TreePlace};
use crate::model::{Error, Result};

/// gix loads a blob whole, so a larger one is left on disk.
pub(super) const LARGEST_LOADED_BLOB: u64 = 8 << 20;
/// Of a commit, a tag or a tree. A small push can hold one that inflates to gigabytes.
const LARGEST_RECORD: u64 = 64 << 20;
/// How much of a file git looks at to tell text from binary.
pub(super) const SNIFFED_BYTES: usize = 8000;

#[derive(Clone)]
pub enum Object {
    Commit(Arc<Commit>),
    Tree(ObjectId),
    Blob { id: ObjectId, size: u64 },
    Tag(Arc<Tag>),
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
    /// Never loads a blob's content.
    pub fn object(&self, id: ObjectId) -> Result<Option<Object>> {
        let Some((kind, size)) = self.header(id)? else { return Ok(None) };
        Ok(Some(match kind {
            Kind::Commit => Object::Commit(self.commit(id)?),
            Kind::Tree => Object::Tree(id),
            Kind::Blob => Object::Blob { id, size },
            Kind::Tag => Object::Tag(Arc::new(Tag::decode(id, &self.load(id, Kind::Tag)?)?)),
        }))
    }

    pub fn commit(&self, id: ObjectId) -> Result<Arc<Commit>> {
        if let Some((commit, _)) = self.readers.commits.get(&(self.rid, id)) {
            return Ok(commit);
        }
        let data = self.load(id, Kind::Commit)?;
        let commit = Arc::new(Commit::decode(id, &data)?);
        self.readers.commits.insert((self.rid, id), (commit.clone(), commit.weight()));
        Ok(commit)
    }

    /// At most the first `max` bytes.
    pub fn blob(&self, id: ObjectId, max: u64) -> Result<BlobStart> {
        let size = self.size(id, Kind::Blob)?;
        if size > LARGEST_LOADED_BLOB.max(max) {
            return Ok(BlobStart::TooLarge { size });
        }
        let mut data = self.load(id, Kind::Blob)?;
        data.truncate(usize::try_from(max).unwrap_or(usize::MAX));
        data.shrink_to_fit();
        Ok(BlobStart::Loaded { size, data })
    }

    pub fn peel_to_commit(&self, id: ObjectId) -> Result<Option<ObjectId>> {
        Ok(match self.peel(id)? {
            Some(Object::Commit(commit)) => Some(commit.id),
            _ => None,
        })
    }

    /// The tree that `id` ends at, through any tags and a commit.
    pub fn root(&self, id: ObjectId) -> Result<Option<TreePlace>> {
        Ok(match self.peel(id)? {
            Some(Object::Commit(commit)) => Some(TreePlace::of_commit(&commit)),
            Some(Object::Tree(id)) => Some(TreePlace::detached(id)),
            _ => None,
        })
    }

    /// Follows tags to the first object that is not one.
    pub(super) fn peel(&self, mut id: ObjectId) -> Result<Option<Object>> {
        loop {
            self.cancel.check()?;
            match self.object(id)? {
                Some(Object::Tag(tag)) => id = tag.target,
                other => return Ok(other),
            }
        }
    }

    pub(super) fn header_from_disk(&self, id: ObjectId) -> Result<Option<(Kind, u64)>> {
        if let Some(quarantine) = &self.quarantine
            && let Some(header) = quarantine.try_header(&id).map_err(Error::internal)?
        {
            return Ok(Some((header.kind, header.size)));
        }
        let header = self.handle.repo.try_find_header(id).map_err(Error::internal)?;
        Ok(header.map(|header| (header.kind(), header.size())))
    }

    pub(super) fn size(&self, id: ObjectId, kind: Kind) -> Result<u64> {
        match self.header(id)? {
            Some((found, size)) if found == kind => Ok(size),
            _ => Err(Error::not_found(kind.to_string())),
        }
    }

    pub(super) fn load_from_disk(&self, id: ObjectId, kind: Kind) -> Result<Vec<u8>> {
        // The header comes first, lest an id that names a huge blob be loaded as a tree.
        match self.size(id, kind)? {
            0 => return Ok(Vec::new()),
            size if size > LARGEST_RECORD && kind != Kind::Blob => {
                let problem = format!("the {kind} {id} has {size} bytes; only git can read it");
                return Err(Error::invalid("id", problem));
            }
            _ => {}
        }
        let mut buffer = Vec::new();
        if let Some(quarantine) = &self.quarantine
            && let Some(found) = quarantine.try_find(&id, &mut buffer).map_err(Error::internal)?
        {
            return Ok(found.data.to_vec());
        }
        let found = self.handle.repo.objects.try_find(&id, &mut buffer).map_err(Error::internal)?;
        let length = found.ok_or_else(|| Error::not_found(kind.to_string()))?.data.len();
        buffer.truncate(length);
        Ok(buffer)
    }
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
