//! The names and addresses that `.mailmap` gives to authors.

use gix::{actor::SignatureRef, mailmap::Snapshot};

use crate::{
    git::read::{BlobStart, Reader, Signature, parse_id},
    model::Result,
    render::charset::Charset,
};

const MAX_MAILMAP_BYTES: u64 = 1 << 20;

#[derive(Default)]
pub struct Mailmap {
    entries: Snapshot,
    /// Roughly the bytes of memory that it takes.
    pub weight: usize,
}

impl Mailmap {
    /// `Name <address>`, as `git log --author` matches it.
    pub fn identity(&self, who: &Signature) -> String {
        let (name, email) = (who.name.as_str().into(), who.email.as_str().into());
        let mapped = self.entries.resolve_cow(SignatureRef { name, email, time: "" });
        format!("{} <{}>", mapped.name, mapped.email)
    }
}

impl Reader {
    /// The mailmap in the blob with this id. It is empty without one.
    pub(in crate::git::read) fn mailmap(&self, blob: Option<&str>) -> Result<Mailmap> {
        if let Some(id) = blob.and_then(parse_id)
            && let BlobStart::Loaded { data, .. } = self.blob(id, MAX_MAILMAP_BYTES)?
        {
            let entries = Snapshot::from_bytes(Charset::detect(&data).decode(&data).as_bytes());
            return Ok(Mailmap { entries, weight: 4 * data.len() });
        }
        Ok(Mailmap::default())
    }
}
