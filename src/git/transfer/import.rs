//! Brings in a whole repository. Objects pass through git's transport, so they are checked as a
//! push's are and nothing else comes along.

use std::path::Path;

use super::remote::{NOT_SHA1, Remote, SHALLOW};
use crate::{
    git::{BranchName, ByteSlice, Source, Staged, Storage, process::command::Git},
    model::{Error, Result, bad_source, field},
};

/// All that is somebody's own work.
const EVERYTHING: &[&str] =
    &["+refs/*:refs/*", "^refs/remotes/*", "^refs/stash", "^refs/replace/*"];
/// What is taken from a host, whose other refs serve its own features.
pub(super) const PUBLISHED: &[&str] =
    &["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*", "+refs/notes/*:refs/notes/*"];
pub(super) const UNREADABLE: &str = "the source cannot be read";
const NOT_A_REPOSITORY: &str = "the source is neither a git repository nor a bundle";

impl Storage {
    /// Takes the source's default branch too, or `fallback` if it has none.
    pub async fn stage_import(
        &self,
        source: &Source,
        fallback: &str,
        mut progress: impl FnMut(&str) + Send,
    ) -> Result<Staged> {
        let _turn = self.0.fetches.acquire().await.map_err(Error::internal)?;
        let (remote, progress) = (self.reach(source).await?, &mut progress);
        let Source::Disk(path) = source else {
            let branch = self.listed_branch(&remote, fallback, UNREADABLE).await?;
            return self.stage_fetched(&remote, PUBLISHED, &branch, true, progress).await;
        };
        let is_bundle = path.is_file();
        let named = if is_bundle { None } else { self.inspect(path).await? };
        let branch = match named {
            Some(branch) => branch,
            None => self.listed_branch(&remote, fallback, NOT_A_REPOSITORY).await?,
        };
        let staged = self.stage_fetched(&remote, EVERYTHING, &branch, !is_bundle, progress).await?;
        if !is_bundle {
            return Ok(staged);
        }
        // git applies our rules to no bundle, so its objects take a second step.
        let unpacked = Remote::at(staged.repository().path);
        self.stage_fetched(&unpacked, EVERYTHING, &branch, true, progress).await
    }

    /// Checks that a folder can be imported, and finds the branch that its HEAD names.
    async fn inspect(&self, folder: &Path) -> Result<Option<BranchName>> {
        let nested = folder.join(".git");
        let git_dir = if nested.exists() { &nested } else { folder };
        let git = || Git::new(&self.0.settings).env("GIT_DIR", git_dir);
        let questions = ["rev-parse", "--show-object-format", "--is-shallow-repository"];
        let (exit, answers) = git().args(questions).attempt(&[]).await?;
        Remote::at(folder).check(&exit, NOT_A_REPOSITORY)?;
        if !answers.starts_with(b"sha1\n") {
            return Err(bad_source(NOT_SHA1));
        }
        if answers.ends_with(b"true\n") {
            return Err(bad_source(SHALLOW));
        }
        let (_, head) = git().args(["symbolic-ref", "--quiet", "HEAD"]).attempt(&[]).await?;
        Ok(head.lines().next().and_then(BranchName::from_ref))
    }

    async fn listed_branch(
        &self,
        remote: &Remote,
        fallback: &str,
        problem: &str,
    ) -> Result<BranchName> {
        let empty = self.stage_empty(fallback).await?;
        let listing = remote.list(empty.repository().git(), problem).await?;
        Ok(listing.default_branch.unwrap_or_else(|| fallback.into()))
    }

    async fn stage_fetched(
        &self,
        remote: &Remote,
        refspecs: &[&str],
        branch: &BranchName,
        check_objects: bool,
        progress: &mut (impl FnMut(&str) + Send),
    ) -> Result<Staged> {
        let staged =
            self.stage_at(branch).await.map_err(|error| error.for_field(field::SOURCE_ADDRESS))?;
        let git = || staged.repository().git();
        let fetch = git()
            .config("fetch.fsckObjects", check_objects.to_string())
            .config("fetch.unpackLimit", "1");
        if !remote.fetch(fetch, refspecs, progress).await? {
            remote.fsck(git()).await?;
        }
        git().config("core.fsync", "none").args(["pack-refs", "--all"]).run().await?;
        Ok(staged)
    }
}
