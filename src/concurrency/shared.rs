//! A type-erased `Arc`, which shortens builds.

use std::{borrow::Borrow, ops::Deref, sync::Arc};

/// An `Arc<T>` that is known to be `Send` and `Sync` without a look at `T`.
///
/// To prove a future `Send`, the compiler walks every type that it holds, anew for each future.
/// Ours hold handles to gix, sqlx and hyper, and those walks would take most of a build's time.
pub struct Shared<T>(Arc<dyn Borrow<T> + Send + Sync>);

impl<T: Send + Sync + 'static> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        (*self.0).borrow()
    }
}
