//! What the caches know a repository by.

use crate::model::{PurgeCount, Rid};

/// A repository between two purges. A purge raises the count in the repository's row, which every
/// request reads, so no node finds what it cached before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Generation {
    pub rid: Rid,
    pub purges: PurgeCount,
}
