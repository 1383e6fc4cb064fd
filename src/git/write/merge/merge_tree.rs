//! Runs `git merge-tree`, and reads its answer.

use std::{
    collections::{BTreeMap, HashSet},
    fs,
};

use super::{
    conflicts::{ConflictKind, PathConflict},
    workspace::{Workspace, tree_of},
};
use crate::{
    git::{BString, ByteSlice, EntryKind, ObjectId, Reader, disk::blocking},
    model::{Conflict, Error, Result},
};

/// The first version with `merge-tree --write-tree`.
const OLDEST_GIT: (u32, u32) = (2, 38);

/// A tree as a merge would leave it in a work tree, with markers in the files that conflict.
pub struct MergedTree {
    pub(super) tree: ObjectId,
    /// In the order of their paths.
    pub conflicts: Vec<PathConflict>,
    /// The conflicted paths and those that git names beside them, such as a folder in a file's way.
    pub(super) involved: HashSet<BString>,
}

impl Workspace {
    /// As `git merge theirs` on `ours`. They must share history.
    pub async fn merge(&self, ours: ObjectId, theirs: ObjectId) -> Result<MergedTree> {
        self.require_merge_tree()?;
        // Conflict markers and displaced files are labelled with the names that git is given, so the
        // workspace becomes a repository with just these two refs.
        let folder = self.scratch.file("");
        blocking(move || {
            fs::create_dir_all(folder.join("refs"))?;
            fs::write(folder.join("refs/ours"), format!("{ours}\n"))?;
            fs::write(folder.join("refs/theirs"), format!("{theirs}\n"))?;
            fs::write(folder.join("HEAD"), "ref: refs/ours\n")
        })
        .await?;
        // Attributes choose among git's built-in drivers. Any other would have to be configured.
        let git = self.scratch.git().env("GIT_DIR", self.scratch.file("")).arg("--bare");
        let git = git.config("attr.tree", "ours").config("core.fsync", "none");
        let git = git.args(["merge-tree", "--write-tree", "-z", "ours", "theirs"]);
        let (exit, output) = self.scratch.run_heavy(git, &[]).await?;
        if exit.is_out_of_memory() {
            let problem = "the merge takes too much memory for the server; make it in a clone";
            return Err(Error::invalid("branch", problem));
        }
        match MergedTree::parse(&output) {
            Some(merged) if merged.conflicts.is_empty() == exit.success => Ok(merged),
            _ => exit.check().and(Err(Error::internal("git merge-tree gave no tree"))),
        }
    }

    /// Makes the change from one commit to another on `onto`, as a cherry-pick or a revert does.
    /// `None` stands for what comes before a root commit.
    pub async fn merge_change(
        &self,
        onto: ObjectId,
        from: Option<ObjectId>,
        to: Option<ObjectId>,
    ) -> Result<MergedTree> {
        let trees = move |git: &Reader| {
            Ok([tree_of(git, from)?, tree_of(git, Some(onto))?, tree_of(git, to)?])
        };
        let [base, ours, theirs] = self.read(trees).await?;
        // `--merge-base` came with git 2.40. Three commits that have no other history do the same.
        let commit = |tree: ObjectId, parent: &str| {
            let who = "- <> 0 +0000";
            self.write_commit(
                format!("tree {tree}\n{parent}author {who}\ncommitter {who}\n\n").into(),
            )
        };
        let parent = format!("parent {}\n", commit(base, "").await?);
        self.merge(commit(ours, &parent).await?, commit(theirs, &parent).await?).await
    }

    fn require_merge_tree(&self) -> Result<()> {
        let found = self.scratch.repository.storage.0.git_version;
        if found < OLDEST_GIT {
            let problem = format!(
                "this needs git {}.{} or later on the server, which has {}.{}",
                OLDEST_GIT.0, OLDEST_GIT.1, found.0, found.1
            );
            return Err(Error::conflict(Conflict::GitTooOld, problem));
        }
        Ok(())
    }
}

impl MergedTree {
    /// The tree's id; then, after a conflict, the staged entries, an empty field and git's messages.
    fn parse(output: &[u8]) -> Option<Self> {
        let mut fields = output.split_str("\0");
        let tree = ObjectId::from_hex(fields.next()?).ok()?;
        let mut conflicts = BTreeMap::new();
        while let entry @ [_, ..] = fields.next()? {
            let (about, path) = entry.split_once_str("\t")?;
            let mut words = about.to_str().ok()?.split(' ');
            let kind = EntryKind::of(u32::from_str_radix(words.next()?, 8).ok()?);
            let id = ObjectId::from_hex(words.next()?.as_bytes()).ok()?;
            let stage = words.next()?.parse::<usize>().ok()?.checked_sub(1)?;
            let conflict = conflicts.entry(path).or_insert_with(|| PathConflict::new(path));
            *conflict.stages.get_mut(stage)? = Some((kind, id));
        }
        let mut involved = HashSet::from_iter(conflicts.keys().copied().map(BString::from));
        // Some versions end with advice on submodules, which is no message.
        while let Some(count) = fields.next().and_then(|it| it.to_str().ok()?.parse().ok()) {
            let paths = Vec::from_iter(fields.by_ref().take(count));
            let (label, _sentence) = (fields.next()?.to_str().ok()?, fields.next()?);
            if !label.starts_with("CONFLICT") {
                continue;
            }
            if !paths.iter().any(|path| conflicts.contains_key(path)) {
                // A renamed folder can conflict without a staged entry. Anything else is a report
                // of what git went on to settle, such as a folder in the way of a deleted file.
                if !label.contains("directory rename") {
                    continue;
                }
                let path = *paths.first()?;
                conflicts.insert(path, PathConflict::new(path));
            }
            for path in paths {
                if let Some(conflict) = conflicts.get_mut(path) {
                    conflict.reported = conflict.reported.min(ConflictKind::reported_as(label));
                }
                involved.insert(path.into());
            }
        }
        Some(Self { tree, conflicts: conflicts.into_values().collect(), involved })
    }
}
