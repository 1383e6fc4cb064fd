//! How often a repository has been purged.

/// It rises once before a purge deletes anything, and once afterwards. So it is odd while a purge
/// is under way, and after one that was cut short.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PurgeCount(pub i64);

impl PurgeCount {
    pub fn begun(self) -> Self {
        Self(self.0 | 1)
    }

    pub fn finished(self) -> Self {
        Self(self.begun().0 + 1)
    }

    pub fn is_unfinished(self) -> bool {
        self == self.begun()
    }

    /// Whether objects may have gone since the count was `earlier`.
    pub fn may_have_removed_since(self, earlier: Self) -> bool {
        self != earlier || self.is_unfinished()
    }
}
