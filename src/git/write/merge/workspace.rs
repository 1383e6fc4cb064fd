//! A place to try merges in. Conflict markers, helper commits and a fork's history stay behind in it.

use std::{fs, os::unix::ffi::OsStrExt};

use gix::objs::{Kind, Write};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::{
    concurrency::Cancel,
    git::{
        Authorship, Commit, HASH, ObjectId, Objects, Quarantine, Reader, Repository, Signature,
        disk::blocking,
        process::fsck,
        write::{
            message::check_message,
            new_commit::identity,
            new_pack::{PACK_REVISIONS, unpack_command},
            ref_update::GAPS,
        },
    },
    model::{Error, Result},
};

/// A quarantine that is never accepted, and that may also read another repository's objects.
pub struct Workspace {
    pub(super) scratch: Quarantine,
    has_other_sources: bool,
    cancel: Cancel,
}

impl Repository {
    /// It reads this repository's objects and those of `sources`, and copies none of them.
    pub async fn workspace(&self, sources: &[Objects], cancel: &Cancel) -> Result<Workspace> {
        let scratch = self.quarantine().await?;
        let own = self.path.join("objects");
        let others = sources.iter().flat_map(Objects::folders).filter(|folder| *folder != own);
        let lines = others.flat_map(|folder| [folder.as_os_str().as_bytes(), b"\n"].concat());
        let alternates = Vec::from_iter(lines);
        let has_other_sources = !alternates.is_empty();
        if has_other_sources {
            let info = scratch.folder().join("info");
            blocking(move || {
                fs::create_dir(&info)?;
                fs::write(info.join("alternates"), alternates)
            })
            .await?;
        }
        Ok(Workspace { scratch, has_other_sources, cancel: cancel.clone() })
    }
}

impl Authorship {
    pub fn new(author: &Signature, message: &str) -> Result<Self> {
        check_message(message)?;
        Ok(Self {
            author: format!("author {}\n", identity(author)?).into(),
            encoding: Vec::new(),
            message: format!("{}\n", message.trim_end()).into(),
        })
    }
}

impl Workspace {
    pub async fn commit(
        &self,
        tree: ObjectId,
        parents: &[ObjectId],
        Authorship { author, encoding, message }: &Authorship,
        committer: &Signature,
    ) -> Result<ObjectId> {
        let parents = String::from_iter(parents.iter().map(|id| format!("parent {id}\n")));
        let start = format!("tree {tree}\n{parents}");
        let committer = format!("committer {}\n", identity(committer)?);
        let parts: [&[u8]; 6] =
            [start.as_bytes(), author, committer.as_bytes(), encoding, b"\n", message];
        self.write_commit(parts.concat()).await
    }

    /// Returns `parent` itself if it has this tree already.
    pub async fn commit_if_changed(
        &self,
        tree: ObjectId,
        parent: ObjectId,
        authorship: &Authorship,
        committer: &Signature,
    ) -> Result<ObjectId> {
        if self.read(move |git| tree_of(git, Some(parent))).await? == tree {
            return Ok(parent);
        }
        self.commit(tree, &[parent], authorship, committer).await
    }

    /// Copies to `quarantine` what the repository needs to move from `old` to `new`, and checks it
    /// as git checks a push.
    pub async fn export(
        &self,
        old: ObjectId,
        new: ObjectId,
        quarantine: &Quarantine,
    ) -> Result<()> {
        let git = self.scratch.git().args(PACK_REVISIONS);
        let git = git.args((!self.has_other_sources).then_some("--local"));
        let (mut revisions, mut pack, mut packer) =
            git.holding(self.scratch.heavy_slot().await).spawn()?;
        revisions.write_all(format!("{new}\n^{old}\n").as_bytes()).await?;
        drop(revisions);

        let unpack = async move {
            let (signature, count) = (pack.read_u64().await?, pack.read_u32().await?);
            if count == 0 {
                return Ok(tokio::io::copy(&mut pack, &mut tokio::io::sink()).await.map(drop)?);
            }
            let git = quarantine.git().args(unpack_command(count as usize));
            let (mut input, _output, mut unpacker) = git.arg(quarantine.strict_option()).spawn()?;
            let header = [&signature.to_be_bytes()[..], &count.to_be_bytes()].concat();
            let copied = tokio::io::copy(&mut header.as_slice().chain(pack), &mut input).await;
            drop(input);
            fsck::check(&unpacker.wait().await?, "branch", "git refuses the result")?;
            copied.map(drop).map_err(Error::from)
        };
        let unpacked = unpack.await;
        let exit = packer.wait().await?;
        // A refused push may have left a commit without all that it refers to.
        if !exit.success && exit.mentions(GAPS) {
            return Err(Error::invalid("head", "the head's history is incomplete here; push it"));
        }
        unpacked.and_then(|()| exit.check())
    }

    pub(super) async fn write_commit(&self, data: Vec<u8>) -> Result<ObjectId> {
        let store = gix::odb::loose::Store::at(self.scratch.folder(), HASH);
        let write = move || store.write_buf(Kind::Commit, &data).map_err(Error::internal);
        tokio::task::spawn_blocking(write).await?
    }

    pub(super) async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.scratch.objects().read(&self.cancel, work).await
    }

    pub(super) async fn read_heavy<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.scratch.objects().read_heavy(&self.cancel, work).await
    }
}

/// `None` stands for what comes before a root commit.
pub(super) fn tree_of(git: &Reader, commit: Option<ObjectId>) -> Result<ObjectId> {
    commit.map_or(Ok(ObjectId::empty_tree(HASH)), |id| git.inspect(id, |it: &Commit| it.tree))
}
