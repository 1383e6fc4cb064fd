//! One file's part in a diff, as a line of `git diff --raw`.

use crate::git::read::{BString, Entry};

/// What became of one file.
#[derive(Clone)]
pub enum Change {
    Added(Entry),
    Deleted(Entry),
    Modified { old: Entry, new: Entry },
    Renamed { old: Entry, new: Entry, percent: u64 },
}

impl Change {
    /// The old and the new entry, where they exist.
    pub fn sides(&self) -> (Option<&Entry>, Option<&Entry>) {
        match self {
            Self::Added(new) => (None, Some(new)),
            Self::Deleted(old) => (Some(old), None),
            Self::Modified { old, new } | Self::Renamed { old, new, .. } => (Some(old), Some(new)),
        }
    }

    /// Whether it went from one to another of file, symbolic link and submodule.
    pub fn is_of_type(&self) -> bool {
        matches!(self, Self::Modified { old, new }
            if old.mode != new.mode && !(old.kind().is_file() && new.kind().is_file()))
    }

    /// Where a renamed file was.
    pub fn old_path(&self) -> Option<&BString> {
        match self {
            Self::Renamed { old, .. } => Some(&old.path),
            _ => None,
        }
    }

    pub fn path(&self) -> &BString {
        match self {
            Self::Added(entry)
            | Self::Deleted(entry)
            | Self::Modified { new: entry, .. }
            | Self::Renamed { new: entry, .. } => &entry.path,
        }
    }
}
