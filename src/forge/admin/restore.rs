//! Making an installation from a backup, on either kind of database.

use std::{
    collections::HashMap,
    fs::{self, File},
    path::Path,
};

use tokio::task::block_in_place;

use super::backup::{COPIED_WHOLE, DUMP, LaterLfsObject, MANIFEST, Manifest};
use crate::{
    blobs::{BLOBS_FOLDER, Blob, BlobLocation, BlobStore},
    forge::Config,
    model::{Error, LfsPointer, Result, Timestamp, WithPath},
    store::{Database, Tx},
};

/// It never writes over an installation. It blocks, so it is for the command line.
pub async fn restore_backup(config: &Config, backup: &Path, progress: impl Fn(&str)) -> Result<()> {
    let (data, folders) =
        (&config.data_dir, [&COPIED_WHOLE[..], &["repositories", BLOBS_FOLDER]].concat());
    if let Some(name) = folders.iter().find(|name| data.join(name).exists()) {
        let problem = format!("{} holds {name} already; restore into a new folder", data.display());
        return Err(Error::invalid("data", problem));
    }
    let unreadable = |cause: &dyn std::fmt::Display| {
        Error::invalid("file", format!("{} is not a whole backup: {cause}", backup.display()))
    };
    let file = File::open(backup).map_err(|error| {
        Error::invalid("file", format!("cannot read {}: {error}", backup.display()))
    })?;
    config.create_data_dir()?;
    let store = config.open_blob_store(&config.blob_store)?;
    let unpacked = tempfile::Builder::new().prefix("restoring-").tempdir_in(data)?;

    progress("Unpacking");
    block_in_place(|| tar::Archive::new(file).unpack(&unpacked)).map_err(
        |error| match Error::from(error) {
            full @ Error::Unavailable { .. } => full,
            other => unreadable(&format!("{}; it must be a plain tar file", other.detail())),
        },
    )?;
    let manifest =
        fs::read(unpacked.path().join(MANIFEST)).map_err(|_| unreadable(&"it has no end"))?;
    let manifest: Manifest =
        serde_json::from_slice(&manifest).map_err(|error| unreadable(&error))?;
    // One call for however many files there are.
    block_in_place(rustix::fs::sync);

    progress("Loading the database");
    let database = Database::connect(&config.database).await?;
    let tx = database.begin().await?;
    let dump = unpacked.path().join(DUMP);
    tx.restore(manifest.schema, File::open(&dump).with_path(&dump)?).await?;
    catch_up(&tx, manifest, config.clock.now()).await?;
    if unpacked.path().join(BLOBS_FOLDER).exists() {
        if config.blob_store != BlobLocation::DataFolder {
            upload_files(&tx, unpacked.path(), &store, progress).await?;
        }
        config.blob_store.record(data).await?;
    }
    for name in folders.into_iter().filter(|name| unpacked.path().join(name).exists()) {
        fs::rename(unpacked.path().join(name), data.join(name)).with_path(data.join(name))?;
    }
    File::open(data).with_path(data)?.sync_all()?;
    tx.commit().await?;
    database.close().await
}

/// Makes the rows agree with the files, which were read later.
async fn catch_up(tx: &Tx, manifest: Manifest, now: Timestamp) -> Result<()> {
    for id in manifest.deleted_artifacts {
        if let Some(artifact) = tx.artifact(id).await? {
            tx.delete(artifact).await?;
        }
    }
    for &file in &manifest.deleted_files {
        tx.delete_rows_naming(file).await?;
    }
    for LaterLfsObject { repo, oid, size, file } in manifest.later_lfs_objects {
        if !manifest.deleted_files.contains(&file) {
            tx.add_lfs_object(repo, LfsPointer { oid: oid.parse()?, size }, file, now).await?;
        }
    }
    Ok(())
}

/// Moves the large files out of `unpacked`, into `store`.
async fn upload_files(
    tx: &Tx,
    unpacked: &Path,
    store: &BlobStore,
    progress: impl Fn(&str),
) -> Result<()> {
    let backup = BlobStore::open(&BlobLocation::DataFolder, unpacked, false)?;
    let sizes: HashMap<_, _> =
        tx.named_files(None).await?.iter().map(|named| (named.file, named.size)).collect();
    for (number, (&file, &size)) in sizes.iter().enumerate() {
        progress(&format!("Large file {} of {}", number + 1, sizes.len()));
        if let Some(content) = Blob::new(&backup, file, size).read_if_present().await? {
            store.write(file, content).await?;
        }
    }
    let folder = unpacked.join(BLOBS_FOLDER);
    Ok(block_in_place(|| fs::remove_dir_all(&folder)).with_path(&folder)?)
}
