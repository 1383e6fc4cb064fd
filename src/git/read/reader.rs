//! Runs reads on blocking threads, a bounded number at a time, over the state that they share.

use std::{
    cell::Cell,
    path::PathBuf,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use quick_cache::sync::GuardResult;

use super::{
    Generation, HASH,
    cache::{Caches, Key, SizedCache},
    handles::{Handle, HandlePool},
};
use crate::{
    concurrency::{CHECK_INTERVAL, Cancel, Lane, Lanes, Reservation, Shared},
    model::{Client, Result, Rid},
};

const WAIT_FOR_ROOM: Duration = Duration::from_secs(30);

/// What all reads share. Each part is bounded.
pub struct Readers {
    handles: HandlePool,
    pub(super) caches: Caches,
    /// The most bytes that one read may return.
    pub(in crate::git) max_output: u64,
    /// The most bytes that a listing of a whole tree may take.
    pub(super) max_listing: u64,
    pub(in crate::git) lanes: Lanes,
}

impl Readers {
    pub fn new(lanes: Lanes, max_listing: u64, max_output: u64) -> Self {
        Self {
            handles: HandlePool::new(),
            caches: Caches::default(),
            max_output,
            max_listing,
            lanes,
        }
    }

    /// Drops all that is held of a repository, its open files included.
    pub fn forget(&self, rid: Rid) {
        self.handles.close(rid);
        self.caches.forget(rid);
    }
}

/// The objects and refs of one repository. Making one does no I/O.
#[derive(Clone)]
pub struct Objects {
    pub(super) readers: Shared<Readers>,
    pub(super) generation: Generation,
    pub(super) path: PathBuf,
    quarantine: Option<PathBuf>,
    client: Client,
}

impl Objects {
    pub(in crate::git) fn new(
        readers: Shared<Readers>,
        generation: Generation,
        path: PathBuf,
        client: Client,
    ) -> Self {
        Self { readers, generation, path, quarantine: None, client }
    }

    /// Also sees the objects of a push that may yet be refused, and so caches none.
    pub(in crate::git) fn with_quarantine(&self, objects_dir: PathBuf) -> Self {
        Self { quarantine: Some(objects_dir), ..self.clone() }
    }

    pub(in crate::git) fn quarantine(&self) -> Option<&PathBuf> {
        self.quarantine.as_ref()
    }

    /// The object directories that it reads.
    pub(in crate::git) fn folders(&self) -> impl Iterator<Item = PathBuf> {
        [self.path.join("objects")].into_iter().chain(self.quarantine.clone())
    }

    /// The caches, unless a quarantine keeps this view out of them.
    pub(super) fn shared(&self) -> Option<&Readers> {
        self.quarantine.is_none().then_some(&*self.readers)
    }

    pub async fn read<T: Send + 'static>(
        &self,
        cancel: &Cancel,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.run(&self.readers.lanes.quick_reads, cancel, work).await
    }

    /// For walks and diffs, which have a lane of their own so that they never starve cheap reads.
    pub async fn read_heavy<T: Send + 'static>(
        &self,
        cancel: &Cancel,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.run(&self.readers.lanes.heavy_reads, cancel, work).await
    }

    /// Like [`Self::read_heavy`], with a second repository open beside this one.
    pub async fn read_with_other<T: Send + 'static>(
        &self,
        other: Self,
        cancel: &Cancel,
        work: impl FnOnce(&Reader, &Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.read_heavy(cancel, |ours| {
            other.visit(ours.cancel.clone(), |theirs| work(ours, theirs))
        })
        .await
    }

    async fn run<T: Send + 'static>(
        &self,
        lane: &Lane,
        cancel: &Cancel,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let slot = lane.acquire(self.client).await;
        cancel.check()?;
        let (objects, cancel) = (self.clone(), cancel.clone());
        tokio::task::spawn_blocking(move || {
            let _slot = slot;
            objects.visit(cancel, work)
        })
        .await?
    }

    fn visit<T>(self, cancel: Cancel, work: impl FnOnce(&Reader) -> Result<T>) -> Result<T> {
        let reader = self.open(cancel)?;
        let result = work(&reader);
        reader.close();
        result
    }

    fn open(self, cancel: Cancel) -> Result<Reader> {
        let Self { readers, generation, path, quarantine, client } = self;
        let quarantine = quarantine.map(|dir| gix::odb::at(dir, HASH)).transpose()?;
        let readers = if quarantine.is_some() {
            Shared::new(Readers::new(
                readers.lanes.clone(),
                readers.max_listing,
                readers.max_output,
            ))
        } else {
            readers
        };
        let handle = readers.handles.check_out(generation, &path)?;
        Ok(Reader {
            readers,
            generation,
            path,
            handle,
            quarantine,
            cancel,
            taken: Cell::new(0),
            client,
            room: Cell::new(None),
        })
    }
}

/// An open repository, for the length of one read. Its methods block.
pub struct Reader {
    pub(super) readers: Shared<Readers>,
    pub(super) generation: Generation,
    pub(super) path: PathBuf,
    pub(super) handle: Handle,
    pub(super) quarantine: Option<gix::odb::Handle>,
    pub(super) cancel: Cancel,
    /// The bytes that it has handed over, which `max-output` bounds.
    pub(super) taken: Cell<u64>,
    client: Client,
    /// For the large object that it loaded last.
    room: Cell<Option<Reservation>>,
}

impl Reader {
    /// The cached value for `key`. Of those who ask at once, one computes it and its size while the
    /// others wait; if that one fails or is cancelled, the next takes over.
    pub(super) fn get_or_compute<K: Key + Clone, T: Send + Sync + 'static>(
        &self,
        spec: &SizedCache<K, T>,
        key: &K,
        compute: impl FnOnce() -> Result<(T, usize)>,
    ) -> Result<Arc<T>> {
        const OVERHEAD: usize = 256;
        let cache = self.readers.caches.get(spec);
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

    /// Waits until the client's share of the buffers has room for `bytes`.
    pub(super) fn reserve(&self, bytes: u64) -> Result<()> {
        drop(self.room.take());
        let deadline = Instant::now() + WAIT_FOR_ROOM;
        loop {
            let room = Reservation::new(&self.readers.lanes.buffers, self.client);
            match room.ensure(bytes).map(|()| room) {
                Ok(room) => break self.room.set(Some(room)),
                Err(error) if Instant::now() > deadline => return Err(error),
                Err(_) => self.cancel.check()?,
            }
            thread::sleep(CHECK_INTERVAL);
        }
        Ok(())
    }

    /// A second reader of the same objects, with a handle of its own.
    pub(super) fn for_another_thread(&self) -> Result<Self> {
        Ok(Self {
            readers: self.readers.clone(),
            taken: Cell::new(0),
            client: self.client,
            room: Cell::new(None),
            generation: self.generation,
            path: self.path.clone(),
            handle: self.readers.handles.check_out(self.generation, &self.path)?,
            quarantine: self.quarantine.clone(),
            cancel: self.cancel.clone(),
        })
    }

    /// Returns the handle to the pool.
    pub(super) fn close(self) {
        self.readers.handles.check_in(self.generation.rid, self.handle);
    }
}
