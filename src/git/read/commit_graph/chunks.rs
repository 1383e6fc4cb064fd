//! The parts of a commit-graph that git writes and gix does not read.

use std::{fs, os::unix::fs::FileExt, path::Path};

const HEADER: u64 = 8;
const ROW: usize = 12;
/// A larger chunk is not worth its memory: it takes some five million commits.
const LARGEST_CHUNK: u64 = 64 << 20;

/// One file of a commit-graph, with its table of chunks.
pub(super) struct GraphFile {
    file: fs::File,
    table: Vec<u8>,
}

impl GraphFile {
    /// The base first. `info` is the folder `objects/info`. `None` if the graph cannot be read.
    pub fn all(info: &Path) -> Option<Vec<Self>> {
        let whole = info.join("commit-graph");
        if whole.exists() {
            return Some(vec![Self::open(&whole)?]);
        }
        let chain = fs::read_to_string(info.join("commit-graphs/commit-graph-chain")).ok()?;
        let open = |hash| Self::open(&info.join(format!("commit-graphs/graph-{hash}.graph")));
        chain.lines().map(open).collect()
    }

    fn open(path: &Path) -> Option<Self> {
        let file = Self { file: fs::File::open(path).ok()?, table: Vec::new() };
        let chunks = u64::from(*file.read(0, HEADER)?.get(6)?);
        Some(Self { table: file.read(HEADER, (chunks + 1) * ROW as u64)?, ..file })
    }

    fn read(&self, start: u64, length: u64) -> Option<Vec<u8>> {
        let mut bytes = vec![0; (length <= LARGEST_CHUNK).then_some(length as usize)?];
        self.file.read_exact_at(&mut bytes, start).ok().map(|()| bytes)
    }

    pub fn chunk(&self, name: &[u8; 4]) -> Option<Vec<u8>> {
        let rows = self.table.as_chunks::<ROW>().0;
        let offset = |at: usize| Some(u64::from_be_bytes(*rows.get(at)?.last_chunk::<8>()?));
        let at = rows.iter().position(|row| row.starts_with(name))?;
        self.read(offset(at)?, offset(at + 1)?.checked_sub(offset(at)?)?)
    }
}

/// For each commit in the graph, by position: the seconds to add to its time so that it is later
/// than all its ancestors. `None` unless every commit has them, in the common 31 bits.
pub(super) fn date_corrections(info: &Path) -> Option<Vec<u32>> {
    let mut all = Vec::new();
    for file in GraphFile::all(info)? {
        all.extend(file.chunk(b"GDA2")?.as_chunks::<4>().0.iter().copied().map(u32::from_be_bytes));
    }
    all.iter().all(|seconds| seconds >> 31 == 0).then_some(all)
}
