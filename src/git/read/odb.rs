//! Loads objects from the quarantine or the repository, within bounds of memory and time.

use gix::objs::{Find, FindHeader, Kind};

use super::{ObjectId, Reader, handles::LARGEST_RECORD};
use crate::model::{Error, Result};

/// As in git, which writes no longer chain of deltas.
const MAX_DELTAS: u64 = 4095;
/// Each delta of a chain copies the object once more, and gix cannot be stopped.
const MAX_COPIED_BYTES: u64 = 4 << 30;
/// A larger object counts against `max-buffers` while it is read.
const LARGEST_UNRESERVED: u64 = 8 << 20;

impl Reader {
    /// The kind, the size, and the number of deltas that lead to it.
    fn stored(&self, id: ObjectId) -> Result<Option<(Kind, u64, u64)>> {
        self.cancel.check()?;
        if let Some(quarantine) = &self.quarantine
            && let Some(header) = quarantine.try_header(&id).map_err(Error::internal)?
        {
            return Ok(Some((header.kind, header.size, 0)));
        }
        let header = self.handle.repo.try_find_header(id).map_err(Error::internal)?;
        Ok(header.map(|it| (it.kind(), it.size(), it.num_deltas().unwrap_or(0).into())))
    }

    pub(super) fn header(&self, id: ObjectId) -> Result<Option<(Kind, u64)>> {
        Ok(self.stored(id)?.map(|(kind, size, _)| (kind, size)))
    }

    /// `None` if it takes too much memory or time.
    pub(super) fn try_load(&self, id: ObjectId, kind: Kind) -> Result<Option<Vec<u8>>> {
        let missing = || Error::not_found(kind.to_string());
        // The header comes first, lest an id that names a huge blob be loaded as a tree.
        let (_, size, deltas) = self.stored(id)?.filter(|it| it.0 == kind).ok_or_else(missing)?;
        if size == 0 {
            return Ok(Some(Vec::new()));
        }
        if size > LARGEST_RECORD || deltas > MAX_DELTAS || deltas * size > MAX_COPIED_BYTES {
            return Ok(None);
        }
        if size > LARGEST_UNRESERVED {
            // The bytes, and their decoded form.
            self.reserve(2 * size)?;
        }
        let mut buffer = Vec::new();
        let mut find = |objects: &dyn Find| {
            objects.try_find(&id, &mut buffer).map(|found| found.map(|found| found.data.len()))
        };
        let found = match self.quarantine.as_ref().map_or(Ok(None), |new| find(new)) {
            Ok(None) => find(&self.handle.repo.objects),
            other => other,
        };
        match found {
            Ok(length) => buffer.truncate(length.ok_or_else(missing)?),
            Err(error) if error.is_resource_exhausted() => return Ok(None),
            Err(error) => return Err(Error::internal(error)),
        }
        // Resolving a delta leaves room for its bases behind.
        buffer.shrink_to(1 << 20);
        Ok(Some(buffer))
    }
}
