//! Finds the LFS pointers in a part of the history, as `git lfs fetch --all` would.

use std::collections::BTreeSet;

use tokio::{
    io::{self, AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    process::ChildStdout,
};

use crate::{
    git::{ObjectId, Quarantine, Repository, process::command::Git},
    model::{Error, LfsPointer, Result},
};

const MAX_POINTERS: usize = 1_000_000;
/// For the objects that git has seen, at under 100 bytes each, and one tree or commit.
const MAX_MEMORY: u64 = 2 << 30;

/// Where a walk of the history starts, or stops.
#[derive(Debug, Clone, Copy)]
pub enum Tips<'a> {
    AllRefs,
    /// Objects of any kind.
    Ids(&'a [ObjectId]),
}

impl Tips<'_> {
    pub const NONE: Self = Self::Ids(&[]);
}

impl Repository {
    /// The pointers among the blobs that `from` reaches, sorted and each once. Those that `not`
    /// reaches are left out as `git rev-list --objects` does it, so some may still be listed. An
    /// id in `not` need not exist.
    pub async fn lfs_pointers(&self, from: Tips<'_>, not: Tips<'_>) -> Result<Vec<LfsPointer>> {
        scan(self, [self.git(), self.git()], from, not).await
    }
}

impl Quarantine {
    /// Like [`Repository::lfs_pointers`], with the new objects.
    pub async fn lfs_pointers(&self, from: Tips<'_>, not: Tips<'_>) -> Result<Vec<LfsPointer>> {
        scan(&self.repository, [self.git(), self.git()], from, not).await
    }
}

/// Runs `git rev-list | git cat-file`, on one slot of the heavy reads.
async fn scan(
    repository: &Repository,
    [list, print]: [Git; 2],
    from: Tips<'_>,
    not: Tips<'_>,
) -> Result<Vec<LfsPointer>> {
    let mut list = list
        .args(["rev-list", "--objects", "--no-object-names", "--filter-provided-objects"])
        .arg("--filter=object:type=blob")
        .arg(format!("--filter=blob:limit={}", LfsPointer::LONGEST_FILE + 1));
    if matches!(not, Tips::Ids([_, ..])) {
        list = list.arg("--ignore-missing");
    }
    list = list.arg("--stdin");
    let mut revisions = String::new();
    match from {
        Tips::Ids([]) => return Ok(Vec::new()),
        Tips::Ids(ids) => revisions.extend(ids.iter().map(|id| format!("{id}\n"))),
        // A purge must fail at a broken ref, not take its objects for unreachable.
        Tips::AllRefs => list = list.env("GIT_REF_PARANOIA", "1").arg("--all"),
    }
    match not {
        Tips::Ids(ids) => revisions.extend(ids.iter().map(|id| format!("^{id}\n"))),
        Tips::AllRefs => list = list.args(["--not", "--all"]),
    }
    let slot = repository.storage.lanes().heavy_reads.acquire(repository.client).await;
    let (mut list_input, mut ids, mut list) = list.holding(slot).max_memory(MAX_MEMORY).spawn()?;
    let print = print.args(["cat-file", "--batch=%(objectsize)", "--buffer"]);
    let (mut print_input, blobs, mut print) = print.spawn()?;
    // A write fails only when git has given up, and its exit says why.
    let feed = async move {
        _ = list_input.write_all(revisions.as_bytes()).await;
        drop(list_input);
        _ = io::copy(&mut ids, &mut print_input).await;
        Ok::<_, Error>(())
    };
    let ((), pointers) = tokio::try_join!(feed, read_pointers(blobs))?;
    list.wait().await?.check()?;
    print.wait().await?.check()?;
    Ok(pointers)
}

async fn read_pointers(blobs: ChildStdout) -> Result<Vec<LfsPointer>> {
    let (mut blobs, mut pointers) = (BufReader::new(blobs), BTreeSet::new());
    let (mut header, mut buffer) = (String::new(), [0; LfsPointer::LONGEST_FILE + 1]);
    while blobs.read_line(&mut header).await? > 0 {
        // A newline follows the content.
        let size = header.trim_end().parse::<usize>().ok();
        let Some(blob) = size.and_then(|size| buffer.get_mut(..=size)) else {
            return Err(Error::internal(format!("git cat-file gave no small blob: {header}")));
        };
        blobs.read_exact(blob).await?;
        pointers.extend(LfsPointer::parse(&blob[..blob.len() - 1]));
        if pointers.len() > MAX_POINTERS {
            let problem = format!("the history names over {MAX_POINTERS} LFS objects");
            return Err(Error::invalid("repository", problem));
        }
        header.clear();
    }
    Ok(pointers.into_iter().collect())
}
