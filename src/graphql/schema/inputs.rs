//! Turning arguments into what the use cases take.

use async_graphql::MaybeUndefined;

use crate::{forge::RepoKey, model::RepoId};

pub fn by_id(id: i64) -> RepoKey<'static> {
    RepoKey::Id(RepoId(id))
}

/// An absent input leaves a value alone, and null clears it.
pub fn change<T>(input: MaybeUndefined<T>) -> Option<Option<T>> {
    input.into()
}
