//! How much room git's objects take.

use std::{fs, io, path::Path};

use crate::{
    git::{
        Objects, Repository,
        disk::{self, blocking, if_present},
    },
    model::{Result, WithPath},
};

impl Repository {
    /// The bytes of its loose objects, its packs and their indexes, also of files that a fork shares.
    pub async fn size(&self) -> Result<u64> {
        let objects = self.path.join("objects");
        blocking(move || size_of_objects(&objects)).await
    }
}

impl Objects {
    /// What the repository grows by if the objects in quarantine are accepted.
    pub async fn quarantined_size(&self) -> Result<u64> {
        let Some(objects) = self.quarantine().cloned() else { return Ok(0) };
        blocking(move || size_of_objects(&objects)).await
    }
}

/// A file that a repack removes meanwhile counts as nothing.
fn size_of_objects(objects: &Path) -> io::Result<u64> {
    let mut size = 0;
    for folder in disk::loose_folders(objects)?.iter().map(String::as_str).chain(["pack"]) {
        let folder = objects.join(folder);
        for entry in if_present(fs::read_dir(&folder).with_path(&folder))?.into_iter().flatten() {
            size += if_present(entry?.metadata())?.map_or(0, |file| file.len());
        }
    }
    Ok(size)
}
