//! A fast path for reads so short that handing them to another thread would cost more than they do.
//!
//! One is first tried on the caller's own thread, where it may look refs up but gets objects only
//! from the cache. At the first miss it runs again on a blocking thread, and caches what it loads.

use std::sync::Arc;

use gix::objs::Kind;

use super::{
    ObjectId, Objects, Reader,
    cache::{CountedCache, SizedCache},
    reader::ObjectSource,
};
use crate::{
    concurrency::Cancel,
    model::{Error, Result, Rid},
};

const LARGEST_CACHED: usize = 64 << 10;
const LONGEST_NAME: usize = 200;

static HEADERS: CountedCache<(Rid, ObjectId), (Kind, u64)> = CountedCache::with_entries(16_384);
static SMALL_OBJECTS: SizedCache<(Rid, ObjectId, Kind), Vec<u8>> =
    SizedCache::sharded(256, 8 << 20);

impl Objects {
    /// For `work` that looks up one `name`: a ref, or a revision and a path.
    pub async fn read_cache_first<T: Send + 'static>(
        &self,
        cancel: &Cancel,
        name: Vec<u8>,
        work: impl Fn(&Reader, &[u8]) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // These begin a walk over history.
        let is_plain = name.len() <= LONGEST_NAME && !name.iter().any(|byte| b"~^:".contains(byte));
        if is_plain && let Some(reader) = self.already_open(cancel) {
            let outcome = work(&reader, &name);
            reader.close();
            // Its failure may be a miss, so it is tried again with the disk.
            if outcome.is_ok() {
                return outcome;
            }
        }
        let caching = move |git: &Reader| {
            git.source.set(ObjectSource::CacheThenDisk);
            work(git, &name)
        };
        self.read(cancel, caching).await
    }
}

fn missed() -> Error {
    Error::internal("the fast path needs an object that is not cached")
}

impl Reader {
    pub(super) fn header(&self, id: ObjectId) -> Result<Option<(Kind, u64)>> {
        let (source, key) = (self.source.get(), (self.rid, id));
        if source == ObjectSource::Disk {
            return self.header_from_disk(id);
        }
        let headers = self.readers.caches.get(&HEADERS);
        if let Some(header) = headers.get(&key) {
            return Ok(Some(header));
        }
        let found =
            if source == ObjectSource::Cache { Err(missed()) } else { self.header_from_disk(id) }?;
        Ok(found.inspect(|header| headers.insert(key, *header)))
    }

    /// `None` if it takes too much memory or time.
    pub(super) fn try_load(&self, id: ObjectId, kind: Kind) -> Result<Option<Vec<u8>>> {
        let (source, key) = (self.source.get(), (self.rid, id, kind));
        if source == ObjectSource::Disk {
            return self.load_from_disk(id, kind);
        }
        let objects = self.readers.caches.get(&SMALL_OBJECTS);
        if let Some((data, _)) = objects.get(&key) {
            return Ok(Some(data.to_vec()));
        }
        let data = if source == ObjectSource::Cache {
            Err(missed())
        } else {
            self.load_from_disk(id, kind)
        }?;
        if let Some(data) = data.as_ref().filter(|data| data.len() <= LARGEST_CACHED) {
            objects.insert(key, (Arc::new(data.clone()), 256 + data.len()));
        }
        Ok(data)
    }
}
