//! The caches that reads share. Each topic declares its own as a `static`, beside the code that
//! fills it, and [`Caches`] holds the contents of them all.
//!
//! Every key starts with a [`Generation`], so no repository answers with another's data or with what
//! was purged, and [`Caches::forget`] reaches every cache without a list of them.

use std::{
    any::Any,
    hash::Hash,
    marker::PhantomData,
    sync::{
        Arc, LazyLock, OnceLock,
        atomic::{AtomicUsize, Ordering},
    },
};

use quick_cache::{UnitWeighter, Weighter, sync::Cache};

use super::Generation;
use crate::model::Rid;

/// The key, the value and the capacity of one cache.
pub struct CacheSpec<K, V, W> {
    /// Its place in every [`Caches`], assigned at first use.
    index: LazyLock<usize>,
    entries: usize,
    capacity: u64,
    types: PhantomData<fn(K, V, W)>,
}

/// A cache that is bounded by the number of its entries.
pub type CountedCache<K, V> = CacheSpec<K, V, UnitWeighter>;
/// A cache that is bounded in bytes. Each value is stored beside its size.
pub type SizedCache<K, T> = CacheSpec<K, (Arc<T>, usize), BySize>;

impl<K, V> CountedCache<K, V> {
    pub const fn with_entries(entries: usize) -> Self {
        Self::new(entries, entries as u64)
    }
}

impl<K, T> SizedCache<K, T> {
    /// For a few large values. So few entries make one shard, so one value may use all of `bytes`.
    pub const fn unsharded(bytes: u64) -> Self {
        Self::new(32, bytes)
    }

    /// For about `entries` small values.
    pub const fn sharded(entries: usize, bytes: u64) -> Self {
        Self::new(entries, bytes)
    }
}

impl<K, V, W> CacheSpec<K, V, W> {
    const fn new(entries: usize, capacity: u64) -> Self {
        Self { index: LazyLock::new(next_index), entries, capacity, types: PhantomData }
    }
}

fn next_index() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone, Default)]
pub struct BySize;

impl<K, T> Weighter<K, (T, usize)> for BySize {
    fn weight(&self, _: &K, (_, bytes): &(T, usize)) -> u64 {
        *bytes as u64
    }
}

pub trait Key: Eq + Hash + Send + Sync + 'static {
    fn belongs_to(&self, rid: Rid) -> bool;
}

impl<A: Eq + Hash + Send + Sync + 'static> Key for (Generation, A) {
    fn belongs_to(&self, rid: Rid) -> bool {
        self.0.rid == rid
    }
}

impl<A, B> Key for (Generation, A, B)
where
    Self: Eq + Hash + Send + Sync + 'static,
{
    fn belongs_to(&self, rid: Rid) -> bool {
        self.0.rid == rid
    }
}

/// Of a comparison between two repositories.
impl<A, B> Key for (Generation, A, Generation, B)
where
    Self: Eq + Hash + Send + Sync + 'static,
{
    fn belongs_to(&self, rid: Rid) -> bool {
        self.0.rid == rid || self.2.rid == rid
    }
}

trait AnyCache: Any + Send + Sync {
    fn forget(&self, rid: Rid);
}

impl<K, V, W> AnyCache for Cache<K, V, W>
where
    K: Key,
    V: Clone + Send + Sync + 'static,
    W: Weighter<K, V> + Clone + Send + Sync + 'static,
{
    fn forget(&self, rid: Rid) {
        self.retain(|key, _| !key.belongs_to(rid));
    }
}

/// The contents of every cache. Each is made at its first use, and then found without a lock.
#[derive(Default)]
pub(super) struct Caches {
    slots: [OnceLock<Box<dyn AnyCache>>; 16],
    overflow: OnceLock<Box<Self>>,
}

impl Caches {
    pub fn get<K, V, W>(&self, spec: &CacheSpec<K, V, W>) -> &Cache<K, V, W>
    where
        K: Key,
        V: Clone + Send + Sync + 'static,
        W: Weighter<K, V> + Clone + Default + Send + Sync + 'static,
    {
        let create = || -> Box<dyn AnyCache> {
            Box::new(Cache::<K, V, W>::with_weighter(spec.entries, spec.capacity, W::default()))
        };
        let cache: &dyn Any = &**self.slot(*spec.index).get_or_init(create);
        cache.downcast_ref().expect("each spec has an index of its own")
    }

    /// Drops every entry of a repository.
    pub fn forget(&self, rid: Rid) {
        for cache in self.slots.iter().filter_map(OnceLock::get) {
            cache.forget(rid);
        }
        if let Some(overflow) = self.overflow.get() {
            overflow.forget(rid);
        }
    }

    fn slot(&self, index: usize) -> &OnceLock<Box<dyn AnyCache>> {
        match self.slots.get(index) {
            Some(slot) => slot,
            None => self.overflow.get_or_init(Box::default).slot(index - self.slots.len()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forgetting_a_repository_reaches_every_cache_and_no_other_repository() {
        let specs = Vec::from_iter((0..40).map(|_| CountedCache::with_entries(100)));
        let fresh = || Generation { rid: Rid::generate(), purges: Default::default() };
        let (caches, gone, kept) = (Caches::default(), fresh(), fresh());
        for (value, spec) in specs.iter().enumerate() {
            caches.get(spec).insert((gone, ()), value);
            caches.get(spec).insert((kept, ()), value);
        }
        caches.forget(gone.rid);
        for (value, spec) in specs.iter().enumerate() {
            assert_eq!(caches.get(spec).get(&(gone, ())), None);
            assert_eq!(caches.get(spec).get(&(kept, ())), Some(value));
        }
    }
}
