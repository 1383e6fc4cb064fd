//! Removing unreachable objects: one new pack replaces every object file.
//!
//! git only writes that pack. The files are deleted here, because a `git gc` that outlived a killed
//! server would go on deleting with no lock. None is changed in place, so forks keep theirs.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use crate::{
    git::{
        ByteSlice, ObjectId, PurgeLock, Quarantine, Repository, WriteLock,
        disk::{self, blocking, if_present},
        parse_id,
    },
    model::{Conflict, Error, Result, WithPath},
};

/// A pack of all that is to stay. The repository is unchanged so far.
pub struct KeptObjects {
    pack: Quarantine,
    /// The refs that it was made from.
    refs: Vec<u8>,
    /// The files that it replaces, in the order in which they can go.
    replaced: Vec<PathBuf>,
}

impl Repository {
    /// Packs what the refs and `also` reach. It fails at a broken ref or a missing object.
    pub async fn pack_reachable(&self, also: &[ObjectId]) -> Result<KeptObjects> {
        let objects = self.path.join("objects");
        let mut replaced = blocking(move || object_files(&objects)).await?;
        let (refs, pack) = (self.all_refs().await?, self.quarantine().await?);
        let folder = pack.folder().join("pack");
        let git = pack.git().env("GIT_REF_PARANOIA", "1").config("pack.threads", "1");
        let git = git.args(["pack-objects", "--all", "--delta-base-offset", "--non-empty", "-q"]);
        git.arg(folder.join("pack")).attempt(lines(also).as_bytes()).await?.0.check()?;
        // A pack is named by its content, so the new one may be among the old.
        let new = blocking(move || disk::names(&folder)).await?;
        replaced.retain(|file| !new.iter().any(|name| file.ends_with(name)));
        Ok(KeptObjects { pack, refs, replaced })
    }

    /// Those of `ids` that are there.
    pub async fn present_among(&self, ids: &[ObjectId]) -> Result<Vec<ObjectId>> {
        let git = self.git().args(["cat-file", "--batch-check=%(objectname)", "--buffer"]);
        let (exit, found) = git.attempt(lines(ids).as_bytes()).await?;
        exit.check()?;
        Ok(found.to_str_lossy().lines().filter_map(parse_id).collect())
    }

    async fn all_refs(&self) -> Result<Vec<u8>> {
        self.git().args(["for-each-ref", "--format=%(objectname) %(refname)"]).run().await
    }
}

impl KeptObjects {
    /// Whether the repository holds no other object.
    pub async fn is_everything(&self) -> Result<bool> {
        let list = ["cat-file", "--batch-all-objects", "--unordered", "--batch-check=."];
        let stored = self.pack.repository.git().args(list).arg("--buffer").run().await?;
        let folder = self.pack.folder().join("pack");
        let kept = blocking(move || count_packed(&folder)).await?;
        Ok(ByteSlice::lines(stored.as_slice()).count() <= kept)
    }

    /// Puts the pack in place and deletes the rest. All that is kept is on disk at every moment.
    pub async fn remove_the_rest(self, purging: &PurgeLock, writing: &WriteLock) -> Result<()> {
        let Self { pack, refs, replaced } = self;
        let repository = pack.repository.clone();
        let locks = (purging.clone(), writing.extend(&repository)?);
        // Only a git that has outlived its server moves refs without the lock.
        if repository.all_refs().await? != refs {
            return Err(Error::conflict(Conflict::RefChanged, "a ref moved meanwhile; try again"));
        }
        pack.accept().await?;
        blocking(move || {
            let _locks = locks;
            remove(&repository.path.join("objects"), &replaced)?;
            repository.storage.0.readers.forget(repository.rid);
            Ok(())
        })
        .await
    }
}

fn lines(ids: &[ObjectId]) -> String {
    ids.iter().map(|id| format!("{id}\n")).collect()
}

/// Whatever names objects comes before what holds them, so that a crash leaves nothing dangling.
fn object_files(objects: &Path) -> io::Result<Vec<PathBuf>> {
    let mut packed = disk::names(&objects.join("pack"))?;
    packed.sort_by_key(|name| (!name.starts_with("multi-pack-index"), !name.ends_with(".idx")));
    let mut files = vec![objects.join("info/commit-graph")];
    // The chain's name sorts before those of its graphs.
    let graphs = objects.join("info/commit-graphs");
    files.extend(disk::names(&graphs)?.iter().map(|name| graphs.join(name)));
    files.extend(packed.iter().map(|name| objects.join("pack").join(name)));
    for folder in disk::loose_folders(objects)?.iter().map(|name| objects.join(name)) {
        files.extend(disk::names(&folder)?.iter().map(|name| folder.join(name)));
    }
    Ok(files)
}

fn remove(objects: &Path, files: &[PathBuf]) -> io::Result<()> {
    for file in files {
        if_present(fs::remove_file(file)).with_path(file)?;
    }
    let loose = disk::loose_folders(objects)?;
    for folder in loose.iter().map(String::as_str).chain(["pack", "info/commit-graphs", "info"]) {
        if_present(disk::sync(&objects.join(folder)))?;
    }
    Ok(())
}

/// From the headers of the packs in `folder`.
fn count_packed(folder: &Path) -> io::Result<usize> {
    let mut count = 0;
    for name in disk::names(folder)?.iter().filter(|name| name.ends_with(".pack")) {
        let mut header = [0; 12];
        File::open(folder.join(name))?.read_exact(&mut header).with_path(folder)?;
        let [.., a, b, c, d] = header;
        count += u32::from_be_bytes([a, b, c, d]) as usize;
    }
    Ok(count)
}
