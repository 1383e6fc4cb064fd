//! Works out the ref updates that make a mirror equal to its source, and fetches their objects.
//! A push mirror goes the other way.

use std::os::unix::ffi::OsStrExt;

use super::{
    import::{PUBLISHED, UNREADABLE},
    remote::{Refs, parse_refs},
};
use crate::{
    git::{
        BString, BranchName, ByteSlice, Quarantine, RefUpdate, Repository, Source,
        process::command::Git,
    },
    model::{Error, Result, WithPath},
};

/// What a mirror lacks. Nothing in it has happened to the mirror yet.
pub struct MirrorFetch {
    pub objects: Quarantine,
    /// Deletions that must come first: git cannot swap `a` for `a/b` in one transaction.
    pub clearing: Vec<RefUpdate>,
    pub updates: Vec<RefUpdate>,
    pub default_branch: Option<BranchName>,
}

impl Repository {
    pub async fn fetch_mirror(&self, source: &Source) -> Result<MirrorFetch> {
        let _turn = self.storage.0.fetches.acquire().await.map_err(Error::internal)?;
        let remote = self.storage.reach(source).await?;
        let objects = self.quarantine().await?;
        let ours = published_refs(self.git()).await?;
        let listing = remote.list(self.git(), UNREADABLE).await?;
        let mut theirs = listing.refs;
        theirs.retain(|name, _| is_published(name));
        if theirs != ours {
            // The refs land in a throwaway repository that borrows our objects, so git asks only
            // for what is new.
            let scratch = self.storage.stage_empty("unused").await?;
            let (info, borrowed) = (objects.folder().join("info"), self.path.join("objects"));
            tokio::fs::create_dir(&info).await.with_path(&info)?;
            tokio::fs::write(info.join("alternates"), borrowed.as_os_str().as_bytes())
                .await
                .with_path(&info)?;
            let git = || scratch.repository().git().env("GIT_OBJECT_DIRECTORY", objects.folder());
            let is_checked = remote.fetch(git(), PUBLISHED, &mut |_| ()).await?;
            if !is_checked && !objects.is_empty().await? {
                remote.fsck(git()).await?;
            }
            theirs = published_refs(git()).await?;
        }
        let (clearing, updates) =
            differences(&ours, &theirs).partition(|update| collides(&update.name, &theirs));
        Ok(MirrorFetch { objects, clearing, updates, default_branch: listing.default_branch })
    }

    /// Makes `target` equal to this repository. An empty one pushes nothing, and so deletes nothing.
    pub async fn push_mirror(&self, target: &Source) -> Result<()> {
        let _turn = self.storage.0.fetches.acquire().await.map_err(Error::internal)?;
        if published_refs(self.git()).await?.is_empty() {
            return Ok(());
        }
        self.storage.reach(target).await?.push(self.git(), PUBLISHED).await
    }
}

fn is_published(name: &[u8]) -> bool {
    let mut folders = PUBLISHED.iter().filter_map(|spec| spec.split_once(':')?.1.strip_suffix('*'));
    folders.any(|folder| name.starts_with_str(folder))
}

async fn published_refs(git: Git) -> Result<Refs> {
    let listing = git.args(["for-each-ref", "--format=%(objectname)%09%(refname)"]).run().await?;
    let mut refs = parse_refs(&listing)?;
    refs.retain(|name, _| is_published(name));
    Ok(refs)
}

fn differences<'a>(ours: &'a Refs, theirs: &'a Refs) -> impl Iterator<Item = RefUpdate> {
    let gone = ours.keys().filter(|name| !theirs.contains_key(*name));
    let update = |name: &BString| RefUpdate {
        name: name.clone().into(),
        old: ours.get(name).copied(),
        new: theirs.get(name).copied(),
    };
    theirs.keys().chain(gone).map(update).filter(|update| update.old != update.new)
}

/// Whether `name` is a folder of one of `refs`, or lies inside one.
fn collides(name: &[u8], refs: &Refs) -> bool {
    let folder = BString::from([name, b"/"].concat());
    let next = refs.range(folder.clone()..).next();
    next.is_some_and(|(other, _)| other.starts_with(&folder))
        || name.find_iter("/").any(|end| refs.contains_key(name[..end].as_bstr()))
}
