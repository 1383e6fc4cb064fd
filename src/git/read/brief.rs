//! Reads so short that handing them to another thread would cost more than they do.
//!
//! One is first tried on the caller's own thread, where it may look refs up but gets objects only
//! from memory. At the first that is not there it gives up, and runs again as an ordinary read,
//! which keeps what it loads for the next time.

use std::sync::Arc;

use gix::objs::Kind;

use super::{ObjectId, Objects, Reader};
use crate::{
    concurrency::Cancel,
    model::{Error, Result},
};

const LARGEST_KEPT: usize = 64 << 10;
const LONGEST_NAME: usize = 200;

/// What a read does about the objects that brief reads keep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    Ordinary,
    /// Uses them, and no others.
    Brief,
    /// Uses them, and adds to them.
    Keeping,
}

impl Objects {
    /// For `work` that looks up one `name`: a ref, or a revision and a path.
    pub async fn read_brief<T: Send + 'static>(
        &self,
        cancel: &Cancel,
        name: Vec<u8>,
        work: impl Fn(&Reader, &[u8]) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // These begin a walk over history.
        let is_plain = name.len() <= LONGEST_NAME && !name.iter().any(|byte| b"~^:".contains(byte));
        if is_plain && let Some(reader) = self.already_open(cancel) {
            let outcome = work(&reader, &name);
            reader.readers.check_in(reader.rid, reader.handle);
            // Its failure may be a miss, so the ordinary read has the last word.
            if outcome.is_ok() {
                return outcome;
            }
        }
        let keeping = move |git: &Reader| {
            git.pace.set(Pace::Keeping);
            work(git, &name)
        };
        self.read(cancel, keeping).await
    }
}

fn missed() -> Error {
    Error::internal("a brief read needs an object that is not in memory")
}

impl Reader {
    pub(super) fn header(&self, id: ObjectId) -> Result<Option<(Kind, u64)>> {
        let (pace, key) = (self.pace.get(), (self.rid, id));
        if pace == Pace::Ordinary {
            return self.header_from_disk(id);
        }
        if let Some(header) = self.readers.headers.get(&key) {
            return Ok(Some(header));
        }
        let found = if pace == Pace::Brief { Err(missed()) } else { self.header_from_disk(id) }?;
        Ok(found.inspect(|header| self.readers.headers.insert(key, *header)))
    }

    /// `None` if it takes too much memory or time.
    pub(super) fn try_load(&self, id: ObjectId, kind: Kind) -> Result<Option<Vec<u8>>> {
        let (pace, key) = (self.pace.get(), (self.rid, id, kind));
        if pace == Pace::Ordinary {
            return self.load_from_disk(id, kind);
        }
        if let Some((data, _)) = self.readers.small_objects.get(&key) {
            return Ok(Some(data.to_vec()));
        }
        let data = if pace == Pace::Brief { Err(missed()) } else { self.load_from_disk(id, kind) }?;
        if let Some(data) = data.as_ref().filter(|data| data.len() <= LARGEST_KEPT) {
            self.readers.small_objects.insert(key, (Arc::new(data.clone()), 256 + data.len()));
        }
        Ok(data)
    }
}
