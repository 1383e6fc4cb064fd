//! Brings in a repository or a bundle from the server's disk. Objects pass through git's
//! transport, so they are checked as a push's are and nothing else comes along.

use std::path::Path;

use tokio::sync::mpsc;

use super::{ByteSlice, Exit, Staged, Storage, command::Git, ref_update::BRANCHES};
use crate::model::{Error, Result};

const REFSPECS: [&str; 4] = ["+refs/*:refs/*", "^refs/remotes/*", "^refs/stash", "^refs/replace/*"];
/// For a source that has no branch and whose HEAD names none.
const FALLBACK_BRANCH: &[u8] = b"trunk";
const SHA1_DIGITS: usize = 40;
const NOT_A_REPOSITORY: &str = "the source is neither a git repository nor a bundle";
const NOT_SHA1: &str = "the source uses SHA-256 object ids, and only SHA-1 is supported";

impl Storage {
    /// Takes HEAD and all refs but remote-tracking ones, the stash and replacements.
    pub async fn stage_local(
        &self,
        source: &Path,
        mut progress: impl FnMut(&str) + Send,
    ) -> Result<Staged> {
        // An absolute path is taken for neither an option nor a URL.
        let source = tokio::fs::canonicalize(source)
            .await
            .map_err(|error| refusal(format!("cannot open {}: {error}", source.display())))?;
        let metadata = tokio::fs::metadata(&source).await?;
        if metadata.is_dir() {
            let nested = source.join(".git");
            let source = if tokio::fs::try_exists(&nested).await? { nested } else { source };
            let branch = self.repository_branch(&source).await?;
            self.stage_fetched(&source, &branch, true, &mut progress).await
        } else if metadata.is_file() {
            // git applies our rules to no bundle, so its objects take a second step.
            let branch = self.guess_branch(&source).await?;
            let unpacked = self.stage_fetched(&source, &branch, false, &mut progress).await?;
            self.stage_fetched(&unpacked.repository().path, &branch, true, &mut progress).await
        } else {
            Err(refusal(NOT_A_REPOSITORY))
        }
    }

    /// Checks that a repository can be imported, and finds its default branch.
    async fn repository_branch(&self, source: &Path) -> Result<Vec<u8>> {
        let git = || Git::new(&self.0.settings).env("GIT_DIR", source);
        let questions = ["rev-parse", "--show-object-format", "--is-shallow-repository"];
        let (exit, answers) = git().args(questions).attempt(&[]).await?;
        blame_source(&exit, NOT_A_REPOSITORY)?;
        if !answers.starts_with(b"sha1\n") {
            return Err(refusal(NOT_SHA1));
        }
        if answers.ends_with(b"true\n") {
            return Err(refusal("the source is shallow; run `git fetch --unshallow` in it first"));
        }
        let (_, head) = git().args(["symbolic-ref", "--quiet", "HEAD"]).attempt(&[]).await?;
        match head.lines().next().and_then(|name| name.strip_prefix(BRANCHES)) {
            Some(branch) => Ok(branch.to_vec()),
            None => self.guess_branch(source).await,
        }
    }

    /// For a bundle or a detached HEAD: a branch at HEAD's commit, or else any branch.
    async fn guess_branch(&self, source: &Path) -> Result<Vec<u8>> {
        // git reads a bundle only from inside some repository.
        let empty = self.stage_at(FALLBACK_BRANCH).await?;
        let git = empty.repository().git().args(["ls-remote", "--"]).arg(source);
        let (exit, listing) = git.attempt(&[]).await?;
        blame_source(&exit, NOT_A_REPOSITORY)?;
        let refs: Vec<_> = listing.lines().filter_map(|line| line.split_once_str("\t")).collect();
        if refs.iter().any(|(id, _)| id.len() != SHA1_DIGITS) {
            return Err(refusal(NOT_SHA1));
        }
        let head = refs.iter().find(|(_, name)| *name == b"HEAD").map(|(id, _)| *id);
        let usual = |branch: &[u8]| matches!(branch, b"main" | b"master" | b"trunk");
        let best = refs
            .iter()
            .filter_map(|(id, name)| Some((*id, name.strip_prefix(BRANCHES)?)))
            .min_by_key(|(id, branch)| (Some(*id) != head, !usual(branch)));
        Ok(best.map_or(FALLBACK_BRANCH, |(_, branch)| branch).to_vec())
    }

    async fn stage_fetched(
        &self,
        source: &Path,
        branch: &[u8],
        check_objects: bool,
        progress: &mut (impl FnMut(&str) + Send),
    ) -> Result<Staged> {
        let staged = self.stage_at(branch).await?;
        // Installing syncs everything at once, which beats a sync for each ref.
        let git = || staged.repository().git().config("core.fsync", "none");
        let (sender, mut lines) = mpsc::channel(256);
        let fetch = git()
            .config("fetch.fsckObjects", check_objects.to_string())
            .config("fetch.unpackLimit", "1")
            .args(["fetch", "--progress", "--no-tags", "--no-write-fetch-head", "--"])
            .arg(source)
            .args(REFSPECS)
            .progress(sender);
        let report = async {
            while let Some(line) = lines.recv().await {
                if line.contains("objects:") || line.contains("deltas:") {
                    progress(&line);
                }
            }
        };
        let (fetched, ()) = tokio::join!(fetch.attempt(&[]), report);
        blame_source(&fetched?.0, "the source cannot be imported")?;
        git().args(["pack-refs", "--all"]).run().await?;
        Ok(staged)
    }
}

fn refusal(message: impl Into<String>) -> Error {
    Error::invalid("cloneUrl", message)
}

/// Reports a failure with git's reasons, without its progress lines.
fn blame_source(exit: &Exit, problem: &str) -> Result<()> {
    if exit.success || exit.disk_is_full() {
        return exit.check();
    }
    let reasons = exit.stderr.split(['\r', '\n']).filter_map(|line| {
        line.split_once("error: ").or_else(|| line.split_once("fatal: ")).map(|(_, why)| why.trim())
    });
    Err(refusal([problem].into_iter().chain(reasons.take(3)).collect::<Vec<_>>().join(": ")))
}
