//! The commit-graph's changed-path Bloom filters, which git writes and gix does not read.

use std::path::Path;

use super::chunks::GraphFile;
use crate::git::read::ByteSlice;

/// git uses seven.
const MOST_PROBES: u32 = 64;
/// Each folder above a path is one more chance to rule a commit out, and a few are enough.
const FOLDERS_HASHED: usize = 4;

/// A path, hashed once for any number of filters. Stray slashes are ignored.
pub struct PathKey(Vec<Hashes>);

impl PathKey {
    pub fn new(path: &[u8]) -> Self {
        let names: Vec<_> = path.split_str("/").filter(|name| !name.is_empty()).collect();
        let depths = (1..=names.len()).rev().take(1 + FOLDERS_HASHED);
        Self(depths.map(|depth| Hashes::of(&names[..depth].join(&b'/'))).collect())
    }
}

/// Version 1 widens bytes as C's `char`, whose sign depends on the machine that wrote the filter.
/// Version 2 takes them as unsigned. The two agree on ASCII.
struct Hashes {
    unsigned: [u32; 2],
    signed: [u32; 2],
}

impl Hashes {
    fn of(path: &[u8]) -> Self {
        const SEEDS: [u32; 2] = [0x293a_e76f, 0x7e64_6e2c];
        Self {
            unsigned: SEEDS.map(|seed| murmur3(seed, path, u32::from)),
            signed: SEEDS.map(|seed| murmur3(seed, path, |byte| byte as i8 as u32)),
        }
    }
}

/// Written out, since no crate has the variant with signed bytes.
fn murmur3(seed: u32, data: &[u8], widen: fn(u8) -> u32) -> u32 {
    let scramble =
        |word: u32| word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
    let shifted = |(at, byte): (usize, &u8)| widen(*byte) << (8 * at);
    let (words, tail) = data.as_chunks::<4>();
    let mut hash = seed;
    for word in words {
        hash ^= scramble(word.iter().enumerate().map(shifted).fold(0, |all, bits| all | bits));
        hash = hash.rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }
    hash ^= scramble(tail.iter().enumerate().map(shifted).fold(0, |all, bits| all ^ bits));
    hash ^= data.len() as u32;
    hash = (hash ^ (hash >> 16)).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ (hash >> 13)).wrapping_mul(0xc2b2_ae35);
    hash ^ (hash >> 16)
}

/// The paths that one commit changed against its first parent, and the folders above them.
#[derive(Clone, Copy)]
pub struct Filter<'a> {
    bits: &'a [u8],
    probes: u32,
    may_be_signed: bool,
}

impl Filter<'_> {
    pub fn may_hold(self, path: &PathKey) -> bool {
        path.0.iter().all(|Hashes { unsigned, signed }| {
            self.has(*unsigned) || (self.may_be_signed && signed != unsigned && self.has(*signed))
        })
    }

    fn has(self, [first, step]: [u32; 2]) -> bool {
        (0..self.probes).all(|probe| {
            let bit = first.wrapping_add(probe.wrapping_mul(step)) as usize % (self.bits.len() * 8);
            self.bits[bit / 8] & (1 << (bit % 8)) != 0
        })
    }
}

/// The filters of each file of a commit-graph, the base first.
pub struct Filters(Vec<Layer>);

impl Filters {
    /// `info` is the folder `objects/info`. `None` if the graph cannot be read.
    pub fn read(info: &Path) -> Option<Self> {
        GraphFile::all(info)?.iter().map(Layer::read).collect::<Option<_>>().map(Self)
    }

    /// The filter of the commit at a position in the graph, if git computed one.
    pub fn at(&self, mut position: usize) -> Option<Filter<'_>> {
        for layer in &self.0 {
            if position < layer.commits {
                return layer.filter(position);
            }
            position -= layer.commits;
        }
        None
    }
}

struct Layer {
    commits: usize,
    /// The chunk BIDX: where each commit's filter ends. Empty in a file without filters.
    ends: Vec<u8>,
    /// The chunk BDAT: the hash version, the number of probes, one more word, then the filters.
    data: Vec<u8>,
}

impl Layer {
    fn read(file: &GraphFile) -> Option<Self> {
        let commits = word(&file.chunk(b"OIDF")?, 255)? as usize;
        let (ends, data) = file.chunk(b"BIDX").zip(file.chunk(b"BDAT")).unwrap_or_default();
        Some(Self { commits, ends, data })
    }

    fn filter(&self, position: usize) -> Option<Filter<'_>> {
        let (version, probes) = (word(&self.data, 0)?, word(&self.data, 1)?);
        let start = position.checked_sub(1).map_or(Some(0), |before| word(&self.ends, before))?;
        let bits =
            self.data.get(12..)?.get(start as usize..word(&self.ends, position)? as usize)?;
        let is_usable = matches!(version, 1 | 2) && probes <= MOST_PROBES && !bits.is_empty();
        is_usable.then_some(Filter { bits, probes, may_be_signed: version == 1 })
    }
}

fn word(bytes: &[u8], index: usize) -> Option<u32> {
    bytes.as_chunks::<4>().0.get(index).copied().map(u32::from_be_bytes)
}
