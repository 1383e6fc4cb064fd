//! Runs reads on blocking threads, a bounded number at a time.

use std::{cell::Cell, path::PathBuf};

use super::{HASH, Readers, brief::Pace, cache::Handle};
use crate::{
    concurrency::{Cancel, Lane, Shared},
    model::{Client, Result, Rid},
};

/// The objects and refs of one repository. Making one does no I/O.
#[derive(Clone)]
pub struct Objects {
    pub(super) readers: Shared<Readers>,
    pub(super) rid: Rid,
    pub(super) path: PathBuf,
    quarantine: Option<PathBuf>,
    client: Client,
}

impl Objects {
    pub(in crate::git) fn new(
        readers: Shared<Readers>,
        rid: Rid,
        path: PathBuf,
        client: Client,
    ) -> Self {
        Self { readers, rid, path, quarantine: None, client }
    }

    /// Also sees the objects of a push that may yet be refused, and so caches none.
    pub(in crate::git) fn with_quarantine(&self, objects_dir: PathBuf) -> Self {
        Self { quarantine: Some(objects_dir), ..self.clone() }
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
    pub async fn read_beside<T: Send + 'static>(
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
        reader.readers.check_in(reader.rid, reader.handle);
        result
    }

    fn open(self, cancel: Cancel) -> Result<Reader> {
        let Self { readers, rid, path, quarantine, .. } = self;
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
        let handle = readers.check_out(rid, &path)?;
        Ok(Reader {
            readers,
            rid,
            path,
            handle,
            quarantine,
            cancel,
            pace: Cell::new(Pace::Ordinary),
            taken: Cell::new(0),
        })
    }

    /// A reader for a brief read, if that needs nothing opened.
    pub(super) fn already_open(&self, cancel: &Cancel) -> Option<Reader> {
        let handle = self.shared()?.check_out_idle(self.rid)?;
        let Self { readers, rid, path, .. } = self.clone();
        let (cancel, pace) = (cancel.clone(), Cell::new(Pace::Brief));
        Some(Reader {
            readers,
            rid,
            path,
            handle,
            quarantine: None,
            cancel,
            pace,
            taken: Cell::new(0),
        })
    }
}

/// An open repository, for the length of one read. Its methods block.
pub struct Reader {
    pub(super) readers: Shared<Readers>,
    pub(super) rid: Rid,
    pub(super) path: PathBuf,
    pub(super) handle: Handle,
    pub(super) quarantine: Option<gix::odb::Handle>,
    pub(super) cancel: Cancel,
    pub(super) pace: Cell<Pace>,
    /// The bytes that it has handed over, which `max-output` bounds.
    pub(super) taken: Cell<u64>,
}
