//! Shares the blobs of a search among threads.

use std::{
    num::NonZero,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

use gix::hashtable::{HashMap, HashSet};

use super::patterns::Patterns;
use crate::{
    git::read::{
        BlobStart, ObjectId, Reader,
        objects::{LARGEST_LOADED_BLOB, is_binary},
    },
    model::{Error, Result},
};

const MOST_THREADS: usize = 4;
/// A thread takes this many blobs at a time: neighbours in a tree tend to share delta bases.
const BATCH: usize = 16;

/// The result of searching one blob.
#[derive(Clone, Copy)]
pub(super) enum BlobMatch {
    Hit { lines: usize },
    Miss,
    TooLarge,
}

impl Reader {
    /// Searches each distinct blob once.
    pub(super) fn grep_blobs(
        &self,
        blobs: impl Iterator<Item = ObjectId>,
        patterns: &Patterns,
    ) -> Result<HashMap<ObjectId, BlobMatch>> {
        let mut seen = HashSet::default();
        let blobs: Vec<_> = blobs.filter(|id| seen.insert(*id)).collect();
        let batches: Vec<_> = blobs.chunks(BATCH).collect();
        let next = AtomicUsize::new(0);
        let work = |reader: &Reader| -> Result<HashMap<ObjectId, BlobMatch>> {
            // Threads that share a regular expression contend for its scratch space.
            let patterns = patterns.clone();
            let mut matches = HashMap::default();
            while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
                for &id in *batch {
                    matches.insert(id, reader.grep_blob(id, &patterns)?);
                }
            }
            Ok(matches)
        };
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        thread::scope(|scope| {
            let mut others = Vec::new();
            for _ in 1..cores.min(MOST_THREADS).min(batches.len()) {
                let reader = self.for_another_thread()?;
                others.push(thread::Builder::new().spawn_scoped(scope, move || {
                    let matches = work(&reader);
                    reader.close();
                    matches
                })?);
            }
            let mut matches = work(self)?;
            for other in others {
                matches.extend(other.join().map_err(|_| Error::internal("a search panicked"))??);
            }
            Ok(matches)
        })
    }

    fn grep_blob(&self, blob: ObjectId, patterns: &Patterns) -> Result<BlobMatch> {
        self.cancel.check()?;
        let BlobStart::Loaded { data, .. } = self.blob(blob, LARGEST_LOADED_BLOB)? else {
            return Ok(BlobMatch::TooLarge);
        };
        if is_binary(&data) {
            return Ok(BlobMatch::Miss);
        }
        let Some(mut hits) = patterns.hits(&data, &self.cancel)? else {
            return Ok(BlobMatch::Miss);
        };
        Ok(BlobMatch::Hit { lines: hits.try_fold(0, |count, hit| hit.map(|_| count + 1))? })
    }
}
