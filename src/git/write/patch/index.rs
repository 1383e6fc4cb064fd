//! A temporary index that diffs are applied to.
//!
//! `git apply --cached` converts nothing and merges nothing, so no filter or driver can run.

use super::line_endings::{starts_with_crlf_line, with_lost_crs, without_added_crs};
use crate::{
    concurrency::Cancel,
    git::{
        BlobStart, ByteSlice, Exit, ObjectId, Quarantine, Reader, parse_id, process::command::Git,
    },
    model::{Error, Result},
};

/// How much of a file is searched for its first line's ending.
const SNIFFED_BYTES: u64 = 64 << 10;

pub(super) struct Index<'a> {
    quarantine: &'a Quarantine,
    cancel: &'a Cancel,
    /// What it held before the next diff.
    tree: Option<ObjectId>,
}

impl<'a> Index<'a> {
    /// With the files of `commit`, whose number the caller has bounded.
    pub async fn of(
        quarantine: &'a Quarantine,
        commit: Option<ObjectId>,
        cancel: &'a Cancel,
    ) -> Result<Self> {
        let index = Self { quarantine, cancel, tree: commit };
        if let Some(commit) = commit {
            let git = index.git().arg("read-tree").arg(commit.to_string());
            quarantine
                .check_patch(&quarantine.run_heavy(git, &[]).await?.0, "the branch's tree")?;
        }
        Ok(index)
    }

    /// Returns the tree that results. Errors call the diff `name`.
    pub async fn apply(&mut self, diff: Vec<u8>, name: &str) -> Result<ObjectId> {
        // A mail's encoded body may have had CRs of its own.
        let mut diff = without_added_crs(diff);
        // Trimming takes the final newline, and up to three blank lines of context before it.
        diff.extend(b"\n\n\n\n");
        let mut exit = self.try_apply(&diff).await?;
        if !exit.success
            && let Some(diff) = self.with_lost_crs(diff).await?
        {
            exit = self.try_apply(&diff).await?;
        }
        self.quarantine.check_patch(&exit, name)?;
        let (exit, tree) = self.quarantine.run_heavy(self.git().arg("write-tree"), &[]).await?;
        self.quarantine.check_patch(&exit, name)?;
        Ok(*self.tree.insert(printed_id(&tree)?))
    }

    /// The index is left as it was unless the whole diff applies.
    async fn try_apply(&self, diff: &[u8]) -> Result<Exit> {
        let git = self.git().args(["apply", "--cached", "--whitespace=nowarn"]);
        Ok(self.quarantine.run_heavy(git, diff).await?.0)
    }

    async fn with_lost_crs(&self, diff: Vec<u8>) -> Result<Option<Vec<u8>>> {
        let Some(tree) = self.tree else { return Ok(None) };
        let restore = move |git: &Reader| {
            let Some(root) = git.root(tree)? else { return Ok(None) };
            with_lost_crs(&diff, |path| {
                let file = git.entry(&root, path)?.filter(|entry| entry.kind().is_file());
                let start = file.map(|file| git.blob(file.id, SNIFFED_BYTES)).transpose()?;
                Ok(
                    matches!(start, Some(BlobStart::Loaded { data, .. }) if starts_with_crlf_line(&data)),
                )
            })
        };
        self.quarantine.objects().read_heavy(self.cancel, restore).await
    }

    /// Accepting a quarantine syncs its objects, so git need not.
    fn git(&self) -> Git {
        let git = self.quarantine.git().env("GIT_INDEX_FILE", self.quarantine.file("index"));
        git.config("core.fsync", "none").config("index.threads", "1")
    }
}

pub(super) fn printed_id(output: &[u8]) -> Result<ObjectId> {
    parse_id(output.to_str_lossy().trim()).ok_or_else(|| Error::internal("git printed no id"))
}
