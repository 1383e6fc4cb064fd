//! Backups: one tar file, made while the server runs.
//!
//! The database is read first, at one moment. Each repository is copied after that, so it holds at
//! least all that had been acknowledged by then.

use std::{
    collections::{HashMap, HashSet},
    ffi::OsString,
    fs::{self, File},
    io::{self, BufWriter, Read, Seek, Write},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use bytes::Bytes;
use futures_util::{Stream, TryStreamExt};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;
use tokio::task::block_in_place;

use super::{Admin, files::describe};
use crate::{
    blobs::BlobStore,
    model::{Error, RepoId, Result, Rid, WithPath},
    store::{NamedFile, entity::repository, schema_version},
};

pub(super) const DUMP: &str = "database.jsonl";
/// The last entry, so that a file which was cut short lacks it.
pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const COPIED_WHOLE: [&str; 2] = ["keys", "templates"];

/// Stored, so that fields may only be added, with defaults.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Manifest {
    pub schema: u32,
    /// Deleted while the backup ran, so that it has their rows and not their files.
    #[serde(default)]
    pub deleted_files: Vec<Rid>,
    /// What release 0.1 wrote instead.
    #[serde(default, skip_serializing)]
    pub deleted_artifacts: Vec<i64>,
    #[serde(default)]
    pub later_lfs_objects: Vec<LaterLfsObject>,
}

/// It came after the database was read, and the copy of its repository may have its pointer.
#[derive(Serialize, Deserialize)]
pub(super) struct LaterLfsObject {
    pub repo: RepoId,
    pub oid: String,
    pub size: u64,
    pub file: Rid,
}

pub struct BackupReport {
    pub repositories: usize,
    /// A line for each thing that is not whole in the backup, since it is not on the disk.
    pub faults: Vec<String>,
}

struct Writer<'a> {
    tar: tar::Builder<BufWriter<NamedTempFile>>,
    data_dir: &'a Path,
    /// Where each pack went, by its inode and its name, which is a hash. Forks share theirs.
    packs: HashMap<(u64, OsString), PathBuf>,
    /// Forks share large files too.
    files: HashSet<Rid>,
    manifest: Manifest,
    faults: Vec<String>,
}

impl Writer<'_> {
    /// Adds `folder` as if it lay at `place` in the data folder.
    fn add_folder(&mut self, folder: &Path, place: &Path) -> io::Result<()> {
        self.tar.append_dir(self.inside(place)?, folder)?;
        for entry in fs::read_dir(folder).with_path(folder)? {
            let entry = entry?;
            let (path, place) = (entry.path(), place.join(entry.file_name()));
            let name = self.inside(&place)?;
            let Ok(facts) = fs::metadata(&path) else {
                self.faults.push(format!("{} cannot be read", place.display()));
                continue;
            };
            let key = (facts.ino(), entry.file_name());
            if facts.is_dir() {
                self.add_folder(&path, &place)?;
            } else if let Some(first) = self.packs.get(&key) {
                let mut header = tar::Header::new_gnu();
                header.set_entry_type(tar::EntryType::Link);
                header.set_size(0);
                self.tar.append_link(&mut header, name, first)?;
            } else {
                self.tar.append_path_with_name(&path, name)?;
                if path.extension().is_some_and(|extension| extension == "pack") {
                    self.packs.insert(key, name.to_owned());
                }
            }
        }
        Ok(())
    }

    /// Returns its length.
    async fn add_file(
        &mut self,
        file: Rid,
        mut content: impl Stream<Item = Result<Bytes>> + Unpin,
    ) -> Result<u64> {
        let (mut header, mut length) = (private_file(), 0);
        let mut entry = self.tar.append_writer(&mut header, BlobStore::local_path(file))?;
        while let Some(chunk) = content.try_next().await? {
            block_in_place(|| entry.write_all(&chunk))?;
            length += chunk.len() as u64;
        }
        entry.finish()?;
        self.files.insert(file);
        Ok(length)
    }

    fn inside<'a>(&self, place: &'a Path) -> io::Result<&'a Path> {
        place.strip_prefix(self.data_dir).map_err(io::Error::other)
    }
}

fn private_file() -> tar::Header {
    let mut header = tar::Header::new_gnu();
    header.set_mode(0o600);
    header
}

/// A slip of the hand must not put a backup in the place of, say, the database.
fn require_replaceable(target: &Path) -> io::Result<()> {
    let mut start = Vec::new();
    if target.exists() {
        File::open(target).with_path(target)?.take(DUMP.len() as u64).read_to_end(&mut start)?;
    }
    if start.is_empty() || start == DUMP.as_bytes() {
        return Ok(());
    }
    Err(io::Error::other("it exists, and is not an earlier backup"))
}

impl Admin {
    /// `target` appears only once it is complete. It blocks, so it is for the command line.
    pub async fn back_up(&self, target: &Path, progress: impl Fn(&str)) -> Result<BackupReport> {
        self.blobs.check_settings().await?;
        let target = std::path::absolute(target)?;
        let folder = target.parent().unwrap_or(&target);
        let cannot_write =
            |error| Error::invalid("file", format!("cannot write {}: {error}", target.display()));
        require_replaceable(&target).map_err(cannot_write)?;
        let partial = target.with_added_extension("partial-");
        let file = NamedTempFile::with_prefix_in(partial.file_name().unwrap_or_default(), folder);
        let file = file.map_err(cannot_write)?;
        let mut writer = Writer {
            tar: tar::Builder::new(BufWriter::new(file)),
            data_dir: &self.data_dir,
            packs: HashMap::new(),
            files: HashSet::new(),
            manifest: Manifest { schema: schema_version(), ..Manifest::default() },
            faults: Vec::new(),
        };

        progress("Reading the database");
        let (snapshot, mut dump) =
            (self.database.snapshot().await?, tempfile::tempfile_in(folder)?);
        snapshot.dump(&dump).await?;
        let (repos, mut files) = (snapshot.every_repository().await?, HashMap::new());
        for named in snapshot.named_files(None).await? {
            files.entry(named.repo_id).or_insert_with(Vec::new).push(named);
        }
        // While it is held, neither database can tidy up after its writers.
        drop(snapshot);
        dump.rewind()?;
        block_in_place(|| writer.tar.append_file(DUMP, &mut dump))?;
        for folder in COPIED_WHOLE.map(|name| self.data_dir.join(name)) {
            if folder.exists() {
                writer.add_folder(&folder, &folder)?;
            }
        }
        for (number, (repo, name)) in repos.iter().enumerate() {
            progress(&format!("Repository {} of {}: {name}", number + 1, repos.len()));
            self.back_up_repository(repo, name, &mut writer).await?;
            let files = files.remove(&repo.id).unwrap_or_default();
            self.back_up_files(repo, name, files, &mut writer).await?;
        }

        let Writer { mut tar, manifest, faults, .. } = writer;
        let manifest = serde_json::to_vec(&manifest).map_err(Error::internal)?;
        let mut header = private_file();
        header.set_size(manifest.len() as u64);
        tar.append_data(&mut header, MANIFEST, manifest.as_slice())?;
        let file = tar.into_inner()?.into_inner().map_err(|error| error.into_error())?;
        file.as_file().sync_all()?;
        file.persist(&target).map_err(|error| cannot_write(error.error))?;
        File::open(folder).with_path(folder)?.sync_all()?;
        Ok(BackupReport { repositories: repos.len(), faults })
    }

    /// A damaged repository does not keep the others from being saved.
    async fn back_up_repository(
        &self,
        repo: &repository::Model,
        name: &str,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let disk = self.storage.repository(repo.rid);
        match self.storage.stage_copy(&disk).await {
            Ok(copy) => {
                block_in_place(|| writer.add_folder(copy.repository().folder(), disk.folder()))?;
            }
            Err(passing @ Error::Unavailable { .. }) => return Err(passing),
            // Purged meanwhile. The restored job drops its row.
            Err(_) if self.is_being_purged(repo) => {}
            Err(error) => {
                writer.faults.push(format!("{name} is damaged: {}", error.detail()));
                if disk.folder().exists() {
                    block_in_place(|| writer.add_folder(disk.folder(), disk.folder()))?;
                }
            }
        }
        Ok(())
    }

    /// `files` are those that the dump names.
    async fn back_up_files(
        &self,
        repo: &repository::Model,
        name: &str,
        mut files: Vec<NamedFile>,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let dumped: HashSet<_> = files.iter().map(|named| named.file).collect();
        for named in self.database.read().named_files(Some(repo.id)).await? {
            if named.filename.is_none() && !dumped.contains(&named.file) {
                let (oid, size, file) = (named.sha256.clone(), named.size, named.file);
                let later = LaterLfsObject { repo: repo.id, oid, size, file };
                writer.manifest.later_lfs_objects.push(later);
                files.push(named);
            }
        }
        files.retain(|named| !writer.files.contains(&named.file));
        for named in files {
            let fault = match self.open_file(repo, &named)?.read_if_present().await {
                Ok(Some(content)) => {
                    let length = writer.add_file(named.file, content).await?;
                    (length != named.size).then(|| "is damaged".to_owned())
                }
                Ok(None) if self.was_deleted(repo, &named).await? => {
                    writer.manifest.deleted_files.push(named.file);
                    None
                }
                Ok(None) => Some("is missing".to_owned()),
                Err(passing @ Error::Unavailable { .. }) => return Err(passing),
                Err(error) => Some(format!("cannot be read: {}", error.detail())),
            };
            writer
                .faults
                .extend(fault.map(|fault| format!("{name}: {} {fault}", describe(&named))));
        }
        Ok(())
    }
}
