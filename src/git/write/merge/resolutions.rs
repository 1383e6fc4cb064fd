//! Finishing a conflicted merge with the caller's files.

use std::{collections::HashSet, iter, sync::Arc};

use super::{merge_tree::MergedTree, workspace::Workspace};
use crate::{
    git::{
        BString, ByteSlice, Edit, EntryKind, FileAction, FileEdit, FileEditRequest, ObjectId,
        Reader, TreePlace,
        write::{edits::LONGEST_PATH, new_pack::NewPack, new_tree::write_tree},
    },
    model::{Error, Result, text::quoted},
};

/// How many paths an error lists.
const MAX_LISTED: usize = 1_000;

impl Workspace {
    /// The merged tree with `resolutions` applied. They must cover every conflict, and nothing else.
    pub async fn resolve(
        &self,
        merged: MergedTree,
        resolutions: Arc<[FileEditRequest]>,
    ) -> Result<ObjectId> {
        if resolutions.is_empty() {
            return merged.check(&[]).map(|()| merged.tree);
        }
        let apply = move |git: &Reader| {
            merged.check(&resolutions)?;
            let changes = merged.without_idle_deletions(git, &resolutions)?;
            let mut edits = git.plan_edits(Some(&TreePlace::detached(merged.tree)), &changes)?;
            keep_links(git, merged.tree, &mut edits)?;
            let mut pack = NewPack::default();
            let tree =
                write_tree(&mut pack, Some(merged.tree), &edits, |id| git.folder_data(Some(id)))?;
            Ok((tree, pack.finish()?))
        };
        let applied = self.read_heavy(apply).await;
        let (tree, pack) = applied.map_err(|error| error.renaming("path", "resolutions"))?;
        self.scratch.store(&pack).await.map(|()| tree)
    }
}

/// Makes content that is written over a symbolic link its target, unless the link is also removed.
fn keep_links(git: &Reader, tree: ObjectId, edits: &mut [FileEdit]) -> Result<()> {
    let paths = Vec::from_iter(edits.iter().map(|it| it.path.clone()));
    let mut before = git.find_paths(tree, paths.iter().map(|it| it.as_slice()))?;
    // A path's removal comes before what is written to it.
    for FileEdit { path, edit } in edits {
        if let (Some((EntryKind::Symlink, _)), Edit::Write(target, kind)) =
            (before.remove(path.as_slice()), edit)
        {
            if !(1..LONGEST_PATH).contains(&target.len()) || target.contains(&0) {
                let problem = format!(
                    "{path:?} is a symbolic link, so give the path that it leads to; to put a file \
                     in its place, delete it too"
                );
                return Err(Error::invalid("resolutions", problem));
            }
            *kind = EntryKind::Symlink;
        }
    }
    Ok(())
}

/// The path whose conflict a resolution is about. A move may lead anywhere that is free.
fn subject(resolution: &FileEditRequest) -> &BString {
    match &resolution.action {
        FileAction::MoveFrom(source) => source,
        FileAction::Write(_) | FileAction::Delete => &resolution.path,
    }
}

/// `advice` says how to go on.
pub(super) fn conflict_in<'a>(
    paths: impl Iterator<Item = &'a BString>,
    advice: &str,
) -> Result<()> {
    let paths = Vec::from_iter(paths);
    let message = match paths[..] {
        [] => return Ok(()),
        [only] => format!("there is a conflict in {only:?}; {advice}"),
        [first, ..] => format!("{} paths conflict, the first {first:?}; {advice}", paths.len()),
    };
    let paths = paths.iter().take(MAX_LISTED).map(ToString::to_string).collect();
    Err(Error::MergeConflict { paths, message })
}

impl MergedTree {
    fn check(&self, resolutions: &[FileEditRequest]) -> Result<()> {
        // A conflict with no staged entry may be about a folder, and so about any file in it.
        let unstaged = self.conflicts.iter().filter(|conflict| conflict.stages == [None; 3]);
        let folders = HashSet::<_>::from_iter(unstaged.map(|conflict| conflict.path.as_slice()));
        let mut covered = HashSet::new();
        for resolution in resolutions {
            let path = subject(resolution);
            let above = path.find_iter("/").map(|end| &path.as_slice()[..end]);
            let folder =
                above.take_while(|it| it.len() <= LONGEST_PATH).find(|it| folders.contains(it));
            if folder.is_none() && !self.involved.contains(path) {
                let problem =
                    format!("{} has no conflict; change it in a commit of its own", quoted(path));
                return Err(Error::invalid("resolutions", problem));
            }
            covered.extend(iter::once(path.as_slice()).chain(folder));
            covered.insert(resolution.path.as_slice());
        }
        let paths = self.conflicts.iter().map(|conflict| &conflict.path);
        let open = paths.filter(|path| !covered.contains(path.as_slice()));
        conflict_in(open, "give a resolution for each path")
    }

    /// A path can conflict without being in the tree, such as the old name of a file that both sides
    /// renamed. Deleting it resolves the conflict and changes nothing.
    fn without_idle_deletions(
        &self,
        git: &Reader,
        resolutions: &[FileEditRequest],
    ) -> Result<Vec<FileEditRequest>> {
        let present = git.find_paths(self.tree, self.involved.iter().map(|it| it.as_slice()))?;
        let is_idle = |it: &FileEditRequest| {
            matches!(it.action, FileAction::Delete)
                && self.involved.contains(&it.path)
                && !present.contains_key(it.path.as_slice())
        };
        Ok(resolutions.iter().filter(|it| !is_idle(it)).cloned().collect())
    }
}
