//! Replays commits on another, as `git rebase` does.

use std::sync::Arc;

use super::{
    resolutions::conflict_in,
    workspace::{Workspace, tree_of},
};
use crate::{
    git::{ByteSlice, Commit, Divergence, ObjectId, Reader, Signature},
    model::{Error, Result},
};

/// Each takes a process.
const MAX_COMMITS: usize = 250;

/// A commit that is not a merge.
struct Pick {
    id: ObjectId,
    /// Whether the other history has a commit with the same patch.
    is_applied: bool,
}

impl Workspace {
    /// What `head` becomes by `git rebase onto`. `divergence` is that of the two.
    pub async fn rebase(
        &self,
        onto: ObjectId,
        head: ObjectId,
        divergence: Arc<Divergence>,
        committer: &Signature,
    ) -> Result<ObjectId> {
        let count = divergence.ahead.len();
        if divergence.behind == 0
            && self.read_heavy(move |git| is_linear(git, &divergence.ahead)).await?
        {
            return Ok(head);
        }
        if count > MAX_COMMITS {
            let problem = format!(
                "a rebase takes at most {MAX_COMMITS} commits, not {count}; merge or squash them"
            );
            return Err(Error::invalid("head", problem));
        }
        let mut tip = onto;
        for pick in self.picks(onto, head).await? {
            tip = self.replay(pick, tip, committer).await?;
        }
        Ok(tip)
    }

    /// Oldest first.
    async fn picks(&self, onto: ObjectId, head: ObjectId) -> Result<Vec<Pick>> {
        let order = ["--reverse", "--topo-order", "--no-merges", "--right-only", "--cherry-mark"];
        let git = self.scratch.git().arg("rev-list").args(order).arg(format!("{onto}...{head}"));
        let (exit, output) = self.scratch.run_heavy(git.arg("--"), &[]).await?;
        exit.check()?;
        let parse = |line: &[u8]| {
            let (mark, id) = line.split_first()?;
            Some(Pick { id: ObjectId::from_hex(id).ok()?, is_applied: *mark == b'=' })
        };
        let picks = output.lines().map(parse).collect::<Option<_>>();
        picks.ok_or_else(|| Error::internal("git rev-list gave no list of commits"))
    }

    /// Returns the new tip. A commit that was empty from the start is kept, as git keeps it.
    async fn replay(&self, pick: Pick, tip: ObjectId, committer: &Signature) -> Result<ObjectId> {
        let Pick { id, is_applied } = pick;
        let load = move |git: &Reader| {
            let parent = git.inspect(id, |commit: &Commit| commit.parents.first().copied())?;
            Ok((parent, tree_of(git, parent)? == tree_of(git, Some(id))?, git.authorship(id)?))
        };
        let (parent, is_empty, authorship) = self.read(load).await?;
        if is_applied && !is_empty {
            return Ok(tip);
        }
        if parent == Some(tip) {
            return Ok(id);
        }
        let merged = self.merge_change(tip, parent, Some(id)).await?;
        let advice =
            format!("the rebase stops at {id}, so merge or squash with resolutions instead");
        conflict_in(merged.conflicts.iter().map(|conflict| &conflict.path), &advice)?;
        if is_empty {
            self.commit(merged.tree, &[tip], &authorship, committer).await
        } else {
            self.commit_if_changed(merged.tree, tip, &authorship, committer).await
        }
    }
}

fn is_linear(git: &Reader, commits: &[ObjectId]) -> Result<bool> {
    for id in commits {
        if git.inspect(*id, |commit: &Commit| commit.parents.len())? > 1 {
            return Ok(false);
        }
    }
    Ok(true)
}
