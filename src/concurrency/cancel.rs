//! Stops blocking work whose request has ended.

use std::{
    pin::pin,
    sync::{
        Arc, Mutex, MutexGuard, TryLockError,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

use crate::model::{Error, Limit, Result};

/// How long a wait goes on between two checks.
pub const CHECK_INTERVAL: Duration = Duration::from_millis(20);

/// A flag, shared by its clones, that long loops check.
#[derive(Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) {
            return Err(Error::limit(Limit::RequestTime, "the request took too long"));
        }
        Ok(())
    }

    /// Drops `work` once the request has ended, which also ends the processes that it started.
    pub async fn run<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let mut work = pin!(work);
        loop {
            self.check()?;
            if let Ok(outcome) = tokio::time::timeout(CHECK_INTERVAL, &mut work).await {
                return outcome;
            }
        }
    }

    /// Waits for a lock that another request may hold for long.
    pub fn lock<'a, T>(&self, mutex: &'a Mutex<T>) -> Result<MutexGuard<'a, T>> {
        let mut pause = Duration::from_micros(20);
        loop {
            match mutex.try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => self.check()?,
            }
            thread::sleep(pause);
            pause = CHECK_INTERVAL.min(2 * pause);
        }
    }

    pub fn on_drop(&self) -> CancelGuard {
        CancelGuard(self.clone())
    }
}

/// Cancels when it is dropped.
#[must_use]
pub struct CancelGuard(Cancel);

impl Drop for CancelGuard {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
