//! From the file changes that a user asks for to edits that are safe to write.
//!
//! An edit lets a file replace a folder, or a folder a file, without a word. Nothing is lost
//! here unless the same commit deletes or moves it.

use std::collections::{BTreeSet, HashSet};

use super::new_commit::check_path;
use crate::{
    git::{
        BStr, BString, ByteSlice, Edit, EntryKind, FileEdit, Found, ObjectId, Reader, TreePlace,
    },
    model::{Error, Result},
};

pub(super) const LONGEST_PATH: usize = 4096;
/// In all the paths of one commit. Each may be a tree to write.
const MAX_FOLDERS: usize = 250_000;

/// All of a commit's changes apply to its parent at once, so two files can swap places.
#[derive(Clone)]
pub struct FileEditRequest {
    pub path: BString,
    pub action: FileAction,
    /// `None` keeps the mode that the file has.
    pub executable: Option<bool>,
}

#[derive(Clone)]
pub enum FileAction {
    Write(Vec<u8>),
    /// A file or a whole folder.
    MoveFrom(BString),
    /// A file or a whole folder.
    Delete,
}

impl FileEditRequest {
    fn removed(&self) -> Option<&BString> {
        match &self.action {
            FileAction::Delete => Some(&self.path),
            FileAction::MoveFrom(source) => Some(source),
            FileAction::Write(_) => None,
        }
    }
}

/// What the parent has along the paths, and which of them the commit takes out and puts in.
struct Plan<'a> {
    before: Found<'a>,
    removed: BTreeSet<&'a [u8]>,
    written: HashSet<&'a [u8]>,
}

fn folders_above(path: &[u8]) -> impl Iterator<Item = &BStr> {
    path.find_iter("/").map(|end| path[..end].as_bstr())
}

fn refuse<T>(problem: String) -> Result<T> {
    Err(Error::invalid("path", problem))
}

impl Plan<'_> {
    fn existing(&self, path: &[u8]) -> Result<(EntryKind, ObjectId)> {
        let missing = || refuse(format!("{:?} does not exist", path.as_bstr()));
        self.before.get(path).copied().map_or_else(missing, Ok)
    }

    /// The kind of the file that writing to `path` would replace.
    fn make_way(&self, path: &BString) -> Result<Option<EntryKind>> {
        // From the root down: once a folder is removed or absent, so is all below it.
        let mut is_gone = false;
        let mut remaining = |part: &[u8]| {
            is_gone = is_gone || self.removed.contains(part) || !self.before.contains_key(part);
            if is_gone { None } else { self.before.get(part).map(|(kind, _)| *kind) }
        };
        for folder in folders_above(path) {
            let is_file = remaining(folder).is_some_and(|kind| kind != EntryKind::Directory);
            if is_file || self.written.contains(folder.as_bytes()) {
                return refuse(format!("{path:?} cannot lie in {folder:?}, which is not a folder"));
            }
        }
        match remaining(path) {
            Some(EntryKind::Directory | EntryKind::Submodule) => {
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
                let was = self.make_way(path)?.filter(|kind| kind.is_file());
                Edit::Write(content.clone(), mode(was.unwrap_or(EntryKind::File)))
            }
            FileAction::MoveFrom(source) => {
                if self.make_way(path)?.is_some() {
                    return refuse(format!("{path:?} exists; delete it to move a file onto it"));
                }
                let (kind, id) = self.existing(source)?;
                Edit::Place(id, mode(kind))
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
        let removed: BTreeSet<_> =
            changes.iter().filter_map(|change| Some(change.removed()?.as_bytes())).collect();
        let paths = changes.iter().map(|change| change.path.as_bytes());
        let paths: HashSet<_> = paths.chain(removed.iter().copied()).collect();
        if paths.iter().any(|path| path.len() > LONGEST_PATH) {
            return refuse(format!("a path has at most {LONGEST_PATH} bytes"));
        }
        if paths.iter().map(|path| folders_above(path).count()).sum::<usize>() > MAX_FOLDERS {
            return refuse(format!("a commit's paths lead through at most {MAX_FOLDERS} folders"));
        }
        let mut written = HashSet::new();
        for change @ FileEditRequest { path, action, .. } in changes {
            check_path(path)?;
            change.removed().map(check_path).transpose()?;
            if !matches!(action, FileAction::Delete) && !written.insert(path.as_bytes()) {
                return refuse(format!("{path:?} is written twice"));
            }
        }
        let before = root.map(|root| self.find_paths(root.id, paths)).transpose()?;
        let plan = Plan { before: before.unwrap_or_default(), removed, written };
        let mut edits = Vec::new();
        for &path in &plan.removed {
            plan.existing(path)?;
            edits.push(FileEdit { path: path.into(), edit: Edit::Delete });
        }
        for change in changes {
            edits.extend(plan.edit(change)?);
        }
        Ok(edits)
    }
}
