//! Queues and allowances that exist only while somebody uses them.

use std::{
    collections::HashMap,
    hash::Hash,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// So many places for each key.
pub struct Places<K> {
    each: usize,
    in_use: Mutex<HashMap<K, Weak<Semaphore>>>,
}

pub type Place = OwnedSemaphorePermit;

impl<K: Eq + Hash> Places<K> {
    pub fn new(each: usize) -> Self {
        Self { each, in_use: Mutex::default() }
    }

    /// Waits its turn.
    pub async fn take(&self, key: K) -> super::Result<Place> {
        self.of(key).acquire_owned().await.map_err(super::Error::internal)
    }

    pub fn try_take(&self, key: K) -> Option<Place> {
        self.of(key).try_acquire_owned().ok()
    }

    fn of(&self, key: K) -> Arc<Semaphore> {
        let mut in_use = self.in_use.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.get(&key).and_then(Weak::upgrade).unwrap_or_else(|| {
            in_use.retain(|_, places| places.strong_count() > 0);
            let places = Arc::new(Semaphore::new(self.each));
            in_use.insert(key, Arc::downgrade(&places));
            places
        })
    }
}
