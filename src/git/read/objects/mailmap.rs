//! The names and addresses that `.mailmap` gives to authors.

use gix::{actor::SignatureRef, mailmap::Snapshot};

use crate::{
    git::read::{BlobStart, LogFilter, Reader, Signature, parse_id},
    model::Result,
    render::charset::Charset,
};

const MAX_MAILMAP_BYTES: u64 = 1 << 20;

#[derive(Default)]
pub(in crate::git::read) struct Mailmap {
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
    /// Fills in [`LogFilter::mailmap`]. As in any bare repository, it is that of HEAD, wherever the
    /// log begins.
    pub fn with_mailmap(&self, filter: LogFilter) -> Result<LogFilter> {
        if filter.author.is_empty() {
            return Ok(filter);
        }
        let mailmap = self.file_at(b"HEAD/.mailmap")?.map(|id| id.to_string());
        Ok(LogFilter { mailmap, ..filter })
    }

    pub(in crate::git::read) fn mailmap(&self, filter: &LogFilter) -> Result<Mailmap> {
        if let Some(id) = filter.mailmap.as_deref().and_then(parse_id)
            && let BlobStart::Loaded { data, .. } = self.blob(id, MAX_MAILMAP_BYTES)?
        {
            let entries = Snapshot::from_bytes(Charset::detect(&data).decode(&data).as_bytes());
            return Ok(Mailmap { entries, weight: 4 * data.len() });
        }
        Ok(Mailmap::default())
    }
}
