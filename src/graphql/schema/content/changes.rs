//! The files that differ between two commits.

use std::sync::Arc;

use async_graphql::{Context, Enum, Object};
use tokio::sync::OnceCell;

use super::git_source::Git;
use crate::{
    git::{Change, LineCounts, ObjectId, Patch},
    graphql::{
        schema::paging::{Hex, Paged, Pager, split},
        session::Session,
    },
    model::{Page, Result},
};

/// What became of a file.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
enum ChangeKind {
    /// It is new.
    Added,
    /// It is gone.
    Deleted,
    /// Its content or its executable bit changed.
    Modified,
    /// It moved, and at least half of its content stayed.
    Renamed,
    /// Never reported: as in `git diff -M`, a copy is ADDED.
    Copied,
    /// It went from one to another of file, symbolic link and submodule.
    TypeChanged,
}

/// One page's changes, whose lines are counted in one read when the first count is asked for.
struct Batch {
    git: Git,
    changes: Arc<[Change]>,
    counts: OnceCell<Vec<Result<LineCounts>>>,
}

pub struct FileChange {
    batch: Arc<Batch>,
    index: usize,
    patch: OnceCell<Patch>,
}

/// Without an old commit every file is new, and without a new one nothing changed. A cursor
/// carries the commits that it began with.
pub async fn list_changes(
    pager: Pager<'_, '_, (Option<Hex>, Hex, usize)>,
    git: &Git,
    old: Option<ObjectId>,
    new: Option<ObjectId>,
) -> Result<Paged<FileChange>> {
    let (old, new, skip) = match (pager.position, new) {
        (Some((old, Hex(new), skip)), _) => (old.map(|Hex(id)| id), new, skip),
        (None, Some(new)) => (old, new, 0),
        (None, None) => return pager.empty().await,
    };
    let all = git.content().changes(old, new).await?;
    let Page { items: changes, more } =
        Page::take(all.items.iter().skip(skip).cloned(), pager.size);
    let indexes = Page { items: (0..changes.len()).collect(), more };
    let batch =
        Arc::new(Batch { git: git.clone(), changes: changes.into(), counts: OnceCell::new() });
    let page = split(
        indexes,
        |last| (old.map(Hex), Hex(new), skip + last + 1),
        |index| FileChange { batch: batch.clone(), index, patch: OnceCell::new() },
    );
    pager.fill(async { Ok(page) }, async { Ok(all.items.len() as u64) }).await
}

impl FileChange {
    fn change(&self) -> &Change {
        &self.batch.changes[self.index]
    }

    async fn counts(&self) -> Result<LineCounts> {
        let Batch { git, changes, counts } = &*self.batch;
        let counts = counts.get_or_try_init(|| git.content().count_lines(changes.clone())).await?;
        counts[self.index].clone()
    }

    async fn inline_patch(&self, ctx: &Context<'_>) -> Result<&Patch> {
        let (git, max) = (&self.batch.git, Session::of(ctx)?.forge.limits().inline_patch);
        let read = || async {
            git.charge_patch(git.content().file_patch(self.change().clone(), max).await?)
        };
        self.patch.get_or_try_init(read).await
    }
}

/// One file of a diff, as `git diff -M` finds it.
#[Object]
impl FileChange {
    /// What became of it.
    async fn kind(&self) -> ChangeKind {
        match self.change() {
            Change::Added(_) => ChangeKind::Added,
            Change::Deleted(_) => ChangeKind::Deleted,
            Change::Renamed { .. } => ChangeKind::Renamed,
            change if change.is_of_type() => ChangeKind::TypeChanged,
            Change::Modified { .. } => ChangeKind::Modified,
        }
    }

    /// Where it is now, or where it was if it is deleted.
    async fn path(&self) -> String {
        self.change().path().to_string()
    }

    /// Where it was. Null unless it is renamed.
    async fn old_path(&self) -> Option<String> {
        self.change().old_path().map(ToString::to_string)
    }

    /// How many lines it gained. Zero if it is binary.
    async fn additions(&self) -> Result<u32> {
        Ok(self.counts().await?.additions)
    }

    /// How many lines it lost. Zero if it is binary.
    async fn deletions(&self) -> Result<u32> {
        Ok(self.counts().await?.deletions)
    }

    /// Whether its lines are not compared: a side is binary or over 8 MiB, or it is too costly.
    async fn binary(&self) -> Result<bool> {
        Ok(self.counts().await?.is_binary)
    }

    /// Its part of `git diff -M --full-index`, from the `diff --git` line on. It holds as many
    /// whole lines as fit the inline limit of 1 MiB.
    async fn patch(&self, ctx: &Context<'_>) -> Result<Option<&str>> {
        Ok(Some(&self.inline_patch(ctx).await?.text))
    }

    /// Whether `patch` leaves lines out.
    async fn patch_truncated(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.inline_patch(ctx).await?.truncated)
    }
}
