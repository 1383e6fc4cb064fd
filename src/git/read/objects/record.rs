//! Commits and tags, decoded. Their authors decide how large they are, so lists hold only ids.
//!
//! A caller either inspects one and keeps a part of it, or takes it whole. What one read takes
//! whole counts against `max-output`.

use std::sync::Arc;

use gix::objs::Kind;

use crate::{
    git::read::{Generation, ObjectId, Objects, Reader, cache::SizedCache},
    model::{Error, Limit, Result},
};

/// A thousand records of this size may be held at once, and one be used on any thread.
const SMALL_RECORD: usize = 16 << 10;
/// Memory is counted here, which for small items is more than their output.
const SMALLEST_ALLOWANCE: u64 = 1 << 20;

pub(super) type RecordCache<R> = SizedCache<(Generation, ObjectId), R>;

/// A commit or a tag.
pub trait Record: Sized + Send + Sync + 'static {
    const KIND: Kind;

    fn decode(id: ObjectId, data: &[u8]) -> Result<Self>;

    /// Roughly the bytes of memory that it takes.
    fn weight(&self) -> usize;

    fn cache() -> &'static RecordCache<Self>;
}

impl Objects {
    /// The record, if it is small and in memory.
    pub fn cached<R: Record>(&self, id: ObjectId) -> Option<Arc<R>> {
        let (record, weight) = self.shared()?.caches.get(R::cache()).get(&(self.generation, id))?;
        (weight <= SMALL_RECORD).then_some(record)
    }
}

impl Reader {
    /// The part of a record that `select` picks.
    pub fn inspect<R: Record, T>(&self, id: ObjectId, select: impl FnOnce(&R) -> T) -> Result<T> {
        self.decoded(id).map(|record: Arc<R>| select(&record))
    }

    /// The record, if `size`, which is that of its object, is small.
    pub fn small<R: Record>(&self, id: ObjectId, size: u64) -> Result<Option<Arc<R>>> {
        (size <= SMALL_RECORD as u64).then(|| self.decoded(id)).transpose()
    }

    /// Counts `bytes` that this read hands to its caller.
    pub(super) fn charge(&self, bytes: usize) -> Result<()> {
        let max = self.readers.max_output;
        self.taken.set(self.taken.get() + bytes as u64);
        if self.taken.get() > max.max(SMALLEST_ALLOWANCE) {
            let problem = format!("the answer would hold over {max} bytes; ask for less at a time");
            return Err(Error::limit(Limit::Output, problem));
        }
        Ok(())
    }

    pub(super) fn take<R: Record>(&self, id: ObjectId) -> Result<Arc<R>> {
        let record = self.decoded::<R>(id)?;
        self.charge(record.weight()).map(|()| record)
    }

    fn decoded<R: Record>(&self, id: ObjectId) -> Result<Arc<R>> {
        self.cancel.check()?;
        let (cache, key) = (self.readers.caches.get(R::cache()), (self.generation, id));
        if let Some((record, _)) = cache.get(&key) {
            return Ok(record);
        }
        let record = Arc::new(R::decode(id, &self.load(id, R::KIND)?)?);
        cache.insert(key, (record.clone(), record.weight()));
        Ok(record)
    }
}
