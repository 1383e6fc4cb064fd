//! Where a submodule comes from.

use gix::config::{File, file::Metadata};

use crate::{
    git::read::{BlobStart, Entry, EntryKind, Reader, TreePlace},
    model::Result,
};

const MAX_GITMODULES_BYTES: u64 = 1 << 20;

impl Reader {
    /// `None` if `.gitmodules` is absent, broken or silent about this entry.
    pub fn submodule_url(&self, entry: &Entry) -> Result<Option<String>> {
        if entry.kind() == EntryKind::Submodule
            && let Some(file) = self.entry(&TreePlace::root(entry.origin), b".gitmodules")?
            && file.kind().is_file()
            && let BlobStart::Loaded { data, .. } = self.blob(file.id, MAX_GITMODULES_BYTES)?
        {
            return Ok(url(&data, &entry.path));
        }
        Ok(None)
    }
}

fn url(gitmodules: &[u8], path: &[u8]) -> Option<String> {
    let config =
        File::from_bytes_no_includes(gitmodules, Metadata::api(), Default::default()).ok()?;
    let sections = config.sections_by_name("submodule")?;
    let section =
        sections.filter(|section| section.value("path").is_some_and(|at| at == path)).last()?;
    Some(section.value("url")?.to_string())
}
