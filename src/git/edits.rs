//! From the file changes that a user asks for to edits that are safe to write.
//!
//! fast-import lets a file replace a folder, or a folder a file, without a word. Nothing is lost
//! here unless the same commit deletes or moves it.

use std::collections::BTreeSet;

use super::{
    BStr, BString, ByteSlice, Edit, Entry, EntryKind, FileEdit, Reader, TreePlace,
    new_commit::check_path,
};
use crate::model::{Error, Result};

const LONGEST_PATH: usize = 4096;

/// All of a commit's changes apply to its parent at once, so two files can swap places.
pub struct FileEditRequest {
    pub path: BString,
    pub action: FileAction,
    /// `None` keeps the mode that the file has.
    pub executable: Option<bool>,
}

pub enum FileAction {
    Write(Vec<u8>),
    /// A file or a whole folder.
    MoveFrom(BString),
    /// A file or a whole folder.
    Delete,
}

/// The parent's tree, and the paths that the commit takes out of it and puts into it.
struct Plan<'a> {
    git: &'a Reader,
    root: Option<&'a TreePlace>,
    removed: BTreeSet<BString>,
    written: BTreeSet<BString>,
}

fn folders_above(path: &[u8]) -> impl Iterator<Item = &BStr> {
    path.find_iter("/").map(|end| path[..end].as_bstr())
}

fn refuse<T>(problem: String) -> Result<T> {
    Err(Error::invalid("path", problem))
}

impl Plan<'_> {
    fn before(&self, path: &[u8]) -> Result<Option<Entry>> {
        self.root.map_or(Ok(None), |root| self.git.entry(root, path))
    }

    fn existing(&self, path: &BString) -> Result<Entry> {
        self.before(path)?.map_or_else(|| refuse(format!("{path:?} does not exist")), Ok)
    }

    /// What is still at `path` once the removals are done.
    fn remaining(&self, path: &BStr) -> Result<Option<Entry>> {
        if folders_above(path).chain([path]).any(|part| self.removed.contains(part)) {
            return Ok(None);
        }
        self.before(path)
    }

    /// The file that writing to `path` would replace.
    fn make_way(&self, path: &BString) -> Result<Option<Entry>> {
        for folder in folders_above(path) {
            let is_file =
                self.remaining(folder)?.is_some_and(|it| it.kind() != EntryKind::Directory);
            if is_file || self.written.contains(folder) {
                return refuse(format!("{path:?} cannot lie in {folder:?}, which is not a folder"));
            }
        }
        match self.remaining(path.as_bstr())? {
            Some(entry) if matches!(entry.kind(), EntryKind::Directory | EntryKind::Submodule) => {
                refuse(format!("{path:?} is a folder; delete it to put a file in its place"))
            }
            file => Ok(file),
        }
    }

    fn edit(&self, change: &FileEditRequest) -> Result<Option<FileEdit>> {
        let FileEditRequest { path, action, executable } = change;
        let mode = |was: EntryKind| match executable.filter(|_| was.is_file()) {
            Some(true) => EntryKind::Executable,
            Some(false) => EntryKind::File,
            None => was,
        };
        let edit = match action {
            FileAction::Delete => return Ok(None),
            FileAction::Write(content) => {
                let was = self.make_way(path)?.map(|old| old.kind()).filter(|kind| kind.is_file());
                Edit::Write(content.clone(), mode(was.unwrap_or(EntryKind::File)))
            }
            FileAction::MoveFrom(source) => {
                if self.make_way(path)?.is_some() {
                    return refuse(format!("{path:?} exists; delete it to move a file onto it"));
                }
                let source = self.existing(source)?;
                Edit::Place(source.id, mode(source.kind()))
            }
        };
        Ok(Some(FileEdit { path: path.clone(), edit }))
    }
}

impl Reader {
    /// `root` is the parent's tree, if there is a parent.
    pub fn plan_edits(
        &self,
        root: Option<&TreePlace>,
        changes: &[FileEditRequest],
    ) -> Result<Vec<FileEdit>> {
        let mut plan = Plan { git: self, root, removed: BTreeSet::new(), written: BTreeSet::new() };
        for FileEditRequest { path, action, .. } in changes {
            if path.len() > LONGEST_PATH {
                return refuse(format!("a path has at most {LONGEST_PATH} bytes"));
            }
            check_path(path)?;
            plan.removed.extend(match action {
                FileAction::Delete => Some(path.clone()),
                FileAction::MoveFrom(source) => Some(source.clone()),
                FileAction::Write(_) => None,
            });
            if !matches!(action, FileAction::Delete) && !plan.written.insert(path.clone()) {
                return refuse(format!("{path:?} is written twice"));
            }
        }
        let mut edits = Vec::new();
        for path in &plan.removed {
            plan.existing(path)?;
            edits.push(FileEdit { path: path.clone(), edit: Edit::Delete });
        }
        for change in changes {
            edits.extend(plan.edit(change)?);
        }
        Ok(edits)
    }
}
