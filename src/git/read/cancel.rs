//! Stops blocking work whose request has ended.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use crate::model::{Error, Limit, Result};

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
