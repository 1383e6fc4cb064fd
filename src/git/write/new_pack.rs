//! A pack of new objects, built in memory.

use std::{collections::HashSet, io::Write};

use gix::{
    objs::{Kind, compute_hash},
    odb::pack::data::entry::Header,
    zlib::{Compression, stream::deflate},
};

use crate::{
    git::{HASH, ObjectId, Quarantine},
    model::{Error, Result},
};

/// As in a push, fewer objects than this are stored loose.
const UNPACK_LIMIT: usize = 100;

/// Packs what some revisions add to others, to be read once on this machine. Loading a bitmap takes
/// several times as long as walking so few commits.
pub(super) const PACK_REVISIONS: [&str; 6] =
    ["pack-objects", "--quiet", "--revs", "--stdout", "--window=0", "--no-use-bitmap-index"];

#[derive(Default)]
pub(super) struct NewPack {
    ids: HashSet<ObjectId>,
    entries: Vec<u8>,
}

impl NewPack {
    pub fn add(&mut self, kind: Kind, data: &[u8]) -> Result<ObjectId> {
        let id = compute_hash(HASH, kind, data).map_err(Error::internal)?;
        if self.ids.insert(id) {
            let header = match kind {
                Kind::Blob => Header::Blob,
                Kind::Tree => Header::Tree,
                Kind::Commit => Header::Commit,
                Kind::Tag => Header::Tag,
            };
            header.write_to(data.len() as u64, &mut self.entries)?;
            let mut deflated = deflate::Write::new(&mut self.entries, Compression::BEST_SPEED);
            deflated.write_all(data)?;
            deflated.flush()?;
        }
        Ok(id)
    }

    pub fn finish(self) -> Result<Pack> {
        let count = u32::try_from(self.ids.len()).map_err(Error::internal)?;
        let mut bytes = [b"PACK\0\0\0\x02", &count.to_be_bytes()[..], &self.entries].concat();
        let mut checksum = gix::hash::hasher(HASH);
        checksum.update(&bytes);
        bytes.extend(checksum.try_finalize().map_err(Error::internal)?.as_bytes());
        Ok(Pack { bytes, count: self.ids.len() })
    }
}

pub(in crate::git) struct Pack {
    bytes: Vec<u8>,
    count: usize,
}

/// The command that stores a pack of `count` objects.
pub(super) fn unpack_command(count: usize) -> [&'static str; 2] {
    if count < UNPACK_LIMIT { ["unpack-objects", "-q"] } else { ["index-pack", "--stdin"] }
}

impl Quarantine {
    pub(in crate::git) async fn store(&self, pack: &Pack) -> Result<()> {
        self.git().args(unpack_command(pack.count)).attempt(&pack.bytes).await?.0.check()
    }
}
