//! Making an installation from a backup, on either kind of database.

use std::{
    fs::{self, File},
    path::Path,
};

use tokio::task::block_in_place;

use super::backup::{COPIED_WHOLE, DUMP, MANIFEST, Manifest};
use crate::{
    forge::Config,
    model::{Error, Result, WithPath},
    store::Database,
};

/// It never writes over an installation. It blocks, so it is for the command line.
pub async fn restore_backup(config: &Config, backup: &Path, progress: impl Fn(&str)) -> Result<()> {
    let (data, folders) = (&config.data_dir, [&COPIED_WHOLE[..], &["repositories"]].concat());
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
    let Manifest { schema, deleted_artifacts } =
        serde_json::from_slice(&manifest).map_err(|error| unreadable(&error))?;
    // One call for however many files there are.
    block_in_place(rustix::fs::sync);

    progress("Loading the database");
    let database = Database::connect(&config.database).await?;
    let tx = database.begin().await?;
    let dump = unpacked.path().join(DUMP);
    tx.restore(schema, File::open(&dump).with_path(&dump)?).await?;
    for id in deleted_artifacts {
        if let Some(artifact) = tx.artifact(id).await? {
            tx.delete(artifact).await?;
        }
    }
    for name in folders.into_iter().filter(|name| unpacked.path().join(name).exists()) {
        fs::rename(unpacked.path().join(name), data.join(name)).with_path(data.join(name))?;
    }
    File::open(data).with_path(data)?.sync_all()?;
    tx.commit().await?;
    database.close().await
}
