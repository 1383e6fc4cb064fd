//! Keeps repositories open in gix between reads, and opens one again when its packs change or
//! it has been purged.

use std::{
    collections::VecDeque,
    path::Path,
    sync::{Arc, Mutex},
};

use gix::odb::{pack::cache::lru::MemoryCappedHashmap, store::init::Slots};
use quick_cache::sync::Cache;

use super::{
    Generation,
    commit_graph::CommitGraph,
    file_stat::{CachedFile, FileStat, lock},
};
use crate::model::{Error, PurgeCount, Result, Rid};

const OPEN_REPOSITORIES: usize = 128;
const IDLE_HANDLES: usize = 10;
const PACK_CACHE_BYTES: usize = 3 << 20;
/// Of a commit, a tag or a tree. A small push can hold one that inflates to gigabytes.
pub(super) const LARGEST_RECORD: u64 = 64 << 20;
/// Of one buffer in gix, which for a delta holds the largest object of its chain twice. The object
/// that is asked for may be tiny, and its base not.
const LARGEST_BUFFER: u64 = 2 * LARGEST_RECORD + (8 << 20);

pub(super) struct HandlePool {
    open: Cache<Rid, Arc<Open>>,
    /// The most recently used handle is first.
    idle: Mutex<VecDeque<(Rid, Handle)>>,
}

impl HandlePool {
    pub fn new() -> Self {
        Self { open: Cache::new(OPEN_REPOSITORIES), idle: Mutex::default() }
    }

    pub fn close(&self, rid: Rid) {
        self.open.remove(&rid);
        lock(&self.idle).retain(|(of, _)| *of != rid);
    }

    pub fn check_out(&self, generation: Generation, path: &Path) -> Result<Handle> {
        let Generation { rid, purges } = generation;
        // gix fixes the number of packs it can hold when it opens, and keeps deleted ones mapped.
        let packs = FileStat::of(&path.join("objects/pack"));
        let open = match self.open.get(&rid) {
            Some(open) if open.packs == packs && open.purges >= purges => open,
            _ => {
                let open = Arc::new(Open::new(path, packs, purges)?);
                self.open.insert(rid, open.clone());
                lock(&self.idle).retain(|(of, _)| *of != rid);
                open
            }
        };
        Ok(self.take_idle(&open).unwrap_or_else(|| Handle::new(open)))
    }

    fn take_idle(&self, open: &Arc<Open>) -> Option<Handle> {
        let mut idle = lock(&self.idle);
        let at = idle.iter().position(|(_, handle)| Arc::ptr_eq(&handle.open, open))?;
        idle.remove(at).map(|(_, handle)| handle)
    }

    pub fn check_in(&self, rid: Rid, handle: Handle) {
        let mut idle = lock(&self.idle);
        if self.open.peek(&rid).is_some_and(|open| Arc::ptr_eq(&open, &handle.open)) {
            idle.push_front((rid, handle));
            idle.truncate(IDLE_HANDLES);
        }
    }
}

/// The parts of an open repository that threads share.
pub(super) struct Open {
    repo: gix::ThreadSafeRepository,
    packs: Option<FileStat>,
    purges: PurgeCount,
    pub packed_refs: CachedFile<gix::refs::packed::Buffer>,
    pub graph: CachedFile<CommitGraph>,
}

impl Open {
    fn new(path: &Path, packs: Option<FileStat>, purges: PurgeCount) -> Result<Self> {
        let options = gix::open::Options::isolated()
            .open_path_as_is(true)
            .with_enforced_trust(gix::sec::Trust::Full)
            .object_store_slots(Slots::AsNeededByDiskState { multiplier: 2.0, minimum: 64 })
            .config_overrides([
                "core.useReplaceRefs=false",
                format!("gitoxide.objects.allocLimit={LARGEST_BUFFER}").as_str(),
            ]);
        let repo = options.open(path).map_err(Error::internal)?.into_sync();
        Ok(Self { repo, packs, purges, packed_refs: CachedFile::new(), graph: CachedFile::new() })
    }
}

/// One thread's handle to a repository, with its own cache of delta bases.
pub(super) struct Handle {
    pub repo: gix::Repository,
    pub open: Arc<Open>,
}

impl Handle {
    fn new(open: Arc<Open>) -> Self {
        let mut repo = open.repo.to_thread_local();
        repo.objects.set_pack_cache(|| Box::new(MemoryCappedHashmap::new(PACK_CACHE_BYTES)));
        Self { repo, open }
    }
}
