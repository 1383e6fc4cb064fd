//! What outlives one read: open repositories, warm handles, decoded commits, walks, searches.

use std::{
    collections::VecDeque,
    fs,
    hash::Hash,
    os::unix::fs::MetadataExt,
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use gix::objs::Kind;
use gix::odb::{pack::cache::lru::MemoryCappedHashmap, store::init::Slots};
use quick_cache::{
    Weighter,
    sync::{Cache, GuardResult},
};

use super::{
    BString, BlameRange, Change, Commit, Divergence, LineCounts, LogFilter, ObjectId, Outline,
    Reader, Tag,
    history::{graph::Graph, last_commits::LastCommits, walk::Walk},
    objects::{listing::Listing, object::LARGEST_BUFFER},
    search::Findings,
};
use crate::{
    concurrency::{CHECK_INTERVAL, Lanes},
    model::{Error, Page, Result, Rid, SearchQuery, Timestamp},
};

const OPEN_REPOSITORIES: usize = 128;
const IDLE_HANDLES: usize = 10;
const PACK_CACHE_BYTES: usize = 3 << 20;
const SMALL_OBJECT_CACHE_BYTES: u64 = 8 << 20;
const CACHED_HEADERS: usize = 16_384;
const COMMIT_CACHE_BYTES: u64 = 16 << 20;
const TAG_CACHE_BYTES: u64 = 4 << 20;
const WALK_CACHE_BYTES: u64 = 96 << 20;
/// Enough for a walk that stopped amid a million commits.
pub(super) const LARGEST_KEPT_WALK: usize = 80 << 20;
const LAST_COMMIT_CACHE_BYTES: u64 = 16 << 20;
const LISTING_CACHE_BYTES: u64 = 16 << 20;
const SEARCH_CACHE_BYTES: u64 = 16 << 20;
const BLAME_CACHE_BYTES: u64 = 4 << 20;
const DIVERGENCE_CACHE_BYTES: u64 = 8 << 20;
const CHANGE_CACHE_BYTES: u64 = 16 << 20;
const CACHED_LINE_COUNTS: usize = 32_768;
const CACHED_OUTLINES: usize = 16_384;
const CACHED_DATES: usize = 65_536;

/// Values that their keys determine, each beside its size in bytes.
type Weighed<K, T> = Cache<K, (Arc<T>, usize), BySize>;
/// A repository, and the old and the new side of a diff in it.
type Sides = (Rid, Option<ObjectId>, Option<ObjectId>);
/// Values that a repository and an object id determine, each beside its size in bytes.
pub(super) type ByObject<T> = Cache<(Rid, ObjectId), (Arc<T>, usize), BySize>;
/// Likewise for a repository, a tree and a query.
type ByQuery<T> = Cache<(Rid, ObjectId, SearchQuery), (Arc<T>, usize), BySize>;

#[derive(Clone)]
pub struct BySize;

impl<K, T> Weighter<K, (T, usize)> for BySize {
    fn weight(&self, _: &K, (_, bytes): &(T, usize)) -> u64 {
        *bytes as u64
    }
}

impl Reader {
    /// The value for `key`. Of those who ask at once, one computes it and its size while the others
    /// wait; if that one fails or is cancelled, the next takes over.
    pub(super) fn remember<K: Clone + Eq + Hash, T>(
        &self,
        cache: &Weighed<K, T>,
        key: &K,
        compute: impl FnOnce() -> Result<(T, usize)>,
    ) -> Result<Arc<T>> {
        const OVERHEAD: usize = 256;
        let vacancy = loop {
            match cache.get_value_or_guard(key, Some(CHECK_INTERVAL)) {
                GuardResult::Value((value, _)) => return Ok(value),
                GuardResult::Guard(vacancy) => break vacancy,
                GuardResult::Timeout => self.cancel.check()?,
            }
        };
        let (value, bytes) = compute()?;
        let value = Arc::new(value);
        // This fails only if the repository was forgotten meanwhile.
        vacancy.insert((value.clone(), OVERHEAD + bytes)).ok();
        Ok(value)
    }
}

/// The caches and lanes that all reads share. Each is bounded.
pub struct Readers {
    open: Cache<Rid, Arc<Open>>,
    /// The most recently used handle is first.
    idle: Mutex<VecDeque<(Rid, Handle)>>,
    pub(super) outlines: Cache<(Rid, Timestamp, Option<Stamp>), Arc<Outline>>,
    pub(super) headers: Cache<(Rid, ObjectId), (Kind, u64)>,
    pub(super) small_objects: Weighed<(Rid, ObjectId, Kind), Vec<u8>>,
    pub(super) commits: ByObject<Commit>,
    pub(super) tags: ByObject<Tag>,
    pub(super) walks: Weighed<(Rid, ObjectId, LogFilter), Mutex<Walk>>,
    pub(super) last_commits: Weighed<(Rid, ObjectId, BString), LastCommits>,
    pub(super) listings: ByObject<Listing>,
    pub(super) searches: ByQuery<Findings>,
    pub(super) blames: Weighed<(Rid, ObjectId, BString), Vec<BlameRange>>,
    /// By the head and the bases, each after its own repository.
    pub(super) divergences: Weighed<(Rid, ObjectId, Rid, Vec<ObjectId>), Divergence>,
    pub(super) changes: Weighed<Sides, Page<Change>>,
    pub(super) line_counts: Cache<Sides, LineCounts>,
    pub(super) dates: Cache<(Rid, ObjectId), u64>,
    /// The most bytes that one read may hand over.
    pub(super) max_output: u64,
    /// The most bytes that a listing of a whole tree may take.
    pub(super) max_listing: u64,
    pub(in crate::git) lanes: Lanes,
}

impl Readers {
    pub fn new(lanes: Lanes, max_listing: u64, max_output: u64) -> Self {
        Self {
            open: Cache::new(OPEN_REPOSITORIES),
            idle: Mutex::default(),
            outlines: Cache::new(CACHED_OUTLINES),
            headers: Cache::new(CACHED_HEADERS),
            small_objects: Cache::with_weighter(256, SMALL_OBJECT_CACHE_BYTES, BySize),
            commits: Cache::with_weighter(16_384, COMMIT_CACHE_BYTES, BySize),
            tags: Cache::with_weighter(4096, TAG_CACHE_BYTES, BySize),
            // So few items make one shard, which lets one long history use the whole budget.
            walks: Cache::with_weighter(32, WALK_CACHE_BYTES, BySize),
            last_commits: Cache::with_weighter(32, LAST_COMMIT_CACHE_BYTES, BySize),
            listings: Cache::with_weighter(32, LISTING_CACHE_BYTES, BySize),
            searches: Cache::with_weighter(32, SEARCH_CACHE_BYTES, BySize),
            blames: Cache::with_weighter(32, BLAME_CACHE_BYTES, BySize),
            divergences: Cache::with_weighter(32, DIVERGENCE_CACHE_BYTES, BySize),
            changes: Cache::with_weighter(32, CHANGE_CACHE_BYTES, BySize),
            line_counts: Cache::new(CACHED_LINE_COUNTS),
            dates: Cache::new(CACHED_DATES),
            max_output,
            max_listing,
            lanes,
        }
    }

    /// Drops all that is held of a repository, its open files included.
    pub fn forget(&self, rid: Rid) {
        self.open.remove(&rid);
        lock(&self.idle).retain(|(of, _)| *of != rid);
        self.headers.retain(|(of, _), _| *of != rid);
        self.small_objects.retain(|(of, ..), _| *of != rid);
        self.commits.retain(|(of, _), _| *of != rid);
        self.tags.retain(|(of, _), _| *of != rid);
        self.walks.retain(|(of, ..), _| *of != rid);
        self.last_commits.retain(|(of, ..), _| *of != rid);
        self.blames.retain(|(of, ..), _| *of != rid);
        self.divergences.retain(|(of, _, other, _), _| *of != rid && *other != rid);
        self.changes.retain(|(of, ..), _| *of != rid);
        self.line_counts.retain(|(of, ..), _| *of != rid);
        self.dates.retain(|(of, _), _| *of != rid);
        self.listings.retain(|(of, _), _| *of != rid);
        self.searches.retain(|(of, ..), _| *of != rid);
    }

    pub(super) fn check_out(&self, rid: Rid, path: &Path) -> Result<Handle> {
        // gix fixes the number of packs it can hold when it opens, and keeps deleted ones mapped.
        let packs = Stamp::of(&path.join("objects/pack"));
        let open = match self.open.get(&rid) {
            Some(open) if open.packs == packs => open,
            _ => {
                let open = Arc::new(Open::new(path, packs)?);
                self.open.insert(rid, open.clone());
                lock(&self.idle).retain(|(of, _)| *of != rid);
                open
            }
        };
        Ok(self.take_idle(&open).unwrap_or_else(|| Handle::new(open)))
    }

    /// For a read that touches no pack, and so need not ask whether they have changed.
    pub(super) fn check_out_idle(&self, rid: Rid) -> Option<Handle> {
        self.take_idle(&self.open.get(&rid)?)
    }

    fn take_idle(&self, open: &Arc<Open>) -> Option<Handle> {
        let mut idle = lock(&self.idle);
        let at = idle.iter().position(|(_, handle)| Arc::ptr_eq(&handle.open, open))?;
        idle.remove(at).map(|(_, handle)| handle)
    }

    pub(super) fn check_in(&self, rid: Rid, handle: Handle) {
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
    packs: Option<Stamp>,
    pub packed_refs: Watched<gix::refs::packed::Buffer>,
    pub graph: Watched<Graph>,
}

impl Open {
    fn new(path: &Path, packs: Option<Stamp>) -> Result<Self> {
        let options = gix::open::Options::isolated()
            .open_path_as_is(true)
            .with_enforced_trust(gix::sec::Trust::Full)
            .object_store_slots(Slots::AsNeededByDiskState { multiplier: 2.0, minimum: 64 })
            .config_overrides([
                "core.useReplaceRefs=false",
                format!("gitoxide.objects.allocLimit={LARGEST_BUFFER}").as_str(),
            ]);
        let repo = options.open(path).map_err(Error::internal)?.into_sync();
        Ok(Self { repo, packs, packed_refs: Watched::new(), graph: Watched::new() })
    }
}

/// One thread's way into a repository, with its own cache of delta bases.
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

/// Tells one version of a file from the next, also within one tick of the clock.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Stamp {
    inode: u64,
    size: u64,
    modified: (i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        let modified = (file.mtime(), file.mtime_nsec());
        Some(Self { inode: file.ino(), size: file.size(), modified })
    }
}

/// A value that is loaded again when its file is replaced.
pub(super) struct Watched<T>(Mutex<Option<(Stamp, Arc<T>)>>);

impl<T> Watched<T> {
    fn new() -> Self {
        Self(Mutex::new(None))
    }

    /// What was loaded last, which may be stale.
    pub fn peek(&self) -> Option<Arc<T>> {
        lock(&self.0).as_ref().map(|(_, value)| value.clone())
    }

    pub fn get(
        &self,
        stamp: Option<Stamp>,
        load: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<Arc<T>>> {
        let mut held = lock(&self.0);
        if held.as_ref().map(|(stamp, _)| *stamp) != stamp {
            *held = stamp.zip(load()?.map(Arc::new));
        }
        Ok(held.as_ref().map(|(_, value)| value.clone()))
    }
}

/// Every value locked here is whole between statements, so a panic elsewhere cannot spoil it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
