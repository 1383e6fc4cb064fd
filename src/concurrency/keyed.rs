//! A semaphore for each key, which exists only while somebody uses it.

use std::{
    collections::HashMap,
    hash::Hash,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::model::{Error, Result};

pub struct KeyedSemaphore<K> {
    permits: usize,
    in_use: Mutex<HashMap<K, Weak<Semaphore>>>,
}

pub type Permit = OwnedSemaphorePermit;

impl<K: Eq + Hash> KeyedSemaphore<K> {
    pub fn new(permits: usize) -> Self {
        Self { permits, in_use: Mutex::default() }
    }

    pub async fn acquire(&self, key: K) -> Result<Permit> {
        self.of(key).acquire_owned().await.map_err(Error::internal)
    }

    pub fn try_acquire(&self, key: K) -> Option<Permit> {
        self.of(key).try_acquire_owned().ok()
    }

    fn of(&self, key: K) -> Arc<Semaphore> {
        let mut in_use = self.in_use.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.get(&key).and_then(Weak::upgrade).unwrap_or_else(|| {
            in_use.retain(|_, semaphore| semaphore.strong_count() > 0);
            let semaphore = Arc::new(Semaphore::new(self.permits));
            in_use.insert(key, Arc::downgrade(&semaphore));
            semaphore
        })
    }
}
