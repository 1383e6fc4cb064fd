//! Shares the blobs of a search among threads.

use std::{
    cell::Cell,
    num::NonZero,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

use gix::hashtable::{HashMap, HashSet};

use super::{ObjectId, Patterns, Reader, Verdict};
use crate::git::read::brief::Pace;
use crate::model::{Error, Result};

const MOST_THREADS: usize = 4;
/// A thread takes this many blobs at a time: neighbours in a tree tend to share delta bases.
const BATCH: usize = 16;

impl Reader {
    /// Judges each distinct blob once.
    pub(super) fn judge_all(
        &self,
        blobs: impl Iterator<Item = ObjectId>,
        patterns: &Patterns,
    ) -> Result<HashMap<ObjectId, Verdict>> {
        let mut seen = HashSet::default();
        let blobs: Vec<_> = blobs.filter(|id| seen.insert(*id)).collect();
        let batches: Vec<_> = blobs.chunks(BATCH).collect();
        let next = AtomicUsize::new(0);
        let work = |reader: &Reader| -> Result<HashMap<ObjectId, Verdict>> {
            // Threads that share a regular expression contend for its scratch space.
            let patterns = patterns.clone();
            let mut verdicts = HashMap::default();
            while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
                for &id in *batch {
                    verdicts.insert(id, reader.judge(id, &patterns)?);
                }
            }
            Ok(verdicts)
        };
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        thread::scope(|scope| {
            let mut others = Vec::new();
            for _ in 1..cores.min(MOST_THREADS).min(batches.len()) {
                let reader = self.for_another_thread()?;
                others.push(thread::Builder::new().spawn_scoped(scope, move || {
                    let verdicts = work(&reader);
                    reader.readers.check_in(reader.rid, reader.handle);
                    verdicts
                })?);
            }
            let mut verdicts = work(self)?;
            for other in others {
                verdicts.extend(other.join().map_err(|_| Error::internal("a search panicked"))??);
            }
            Ok(verdicts)
        })
    }

    fn for_another_thread(&self) -> Result<Self> {
        Ok(Self {
            readers: self.readers.clone(),
            pace: Cell::new(Pace::Ordinary),
            taken: Cell::new(0),
            rid: self.rid,
            path: self.path.clone(),
            handle: self.readers.check_out(self.rid, &self.path)?,
            quarantine: self.quarantine.clone(),
            cancel: self.cancel.clone(),
        })
    }
}
