//! Pairs deleted files with added ones, with git's stages and git's measure of similarity.
//!
//! gix's tracker has the same stages, but it cannot be cancelled while it scores pairs, and it
//! keeps the signatures of all files with no bound on their total size.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap},
};

use super::{change::Change, content::Content};
use crate::{
    git::read::{BStr, ByteSlice, Entry, Reader},
    model::Result,
};

const FULL_SCORE: u64 = 60_000;
const MIN_SCORE: u64 = FULL_SCORE / 2;
/// A file that kept its name and scores this much is paired without a look at others.
const MIN_SAME_NAME_SCORE: u64 = FULL_SCORE * 3 / 4;
/// git's default `diff.renameLimit`, squared.
const MAX_PAIRS: usize = 1000 * 1000;
/// Bounds memory: files beyond this many chunks in all are paired only if identical.
const MAX_CHUNKS: usize = 1 << 20;
const CANDIDATES_PER_FILE: usize = 4;

/// Files that are not yet paired, by their place in path order.
type Unpaired = BTreeMap<usize, Entry>;

struct Pairing {
    deleted: Unpaired,
    added: Unpaired,
    renames: Vec<Change>,
}

impl Reader {
    pub(in crate::git::read) fn pair_renames(
        &self,
        deleted: Vec<Entry>,
        added: Vec<Entry>,
    ) -> Result<Vec<Change>> {
        let [deleted, added] =
            [deleted, added].map(|files| files.into_iter().enumerate().collect());
        let mut pairing = Pairing { deleted, added, renames: Vec::new() };
        pairing.pair_identical();
        if !pairing.deleted.is_empty() && !pairing.added.is_empty() {
            let (old, new) =
                (self.fingerprints(&pairing.deleted)?, self.fingerprints(&pairing.added)?);
            pairing.pair_by_basename(&old, &new);
            pairing.pair_similar(self, &old, &new)?;
        }
        let Pairing { deleted, added, renames: mut changes } = pairing;
        changes.extend(deleted.into_values().map(Change::Deleted));
        changes.extend(added.into_values().map(Change::Added));
        Ok(changes)
    }

    fn fingerprints(&self, files: &Unpaired) -> Result<Fingerprints> {
        let (mut prints, mut chunks) = (Fingerprints::new(), 0);
        for (&at, file) in files.iter().filter(|(_, file)| file.kind().is_file()) {
            if chunks < MAX_CHUNKS
                && let Some(print) = Fingerprint::of(&self.content(Some(file))?)
            {
                chunks += print.chunks.len();
                prints.insert(at, print);
            }
        }
        Ok(prints)
    }
}

impl Pairing {
    fn pair(&mut self, from: usize, to: usize, score: u64) {
        if self.added.contains_key(&to)
            && let Some(old) = self.deleted.remove(&from)
            && let Some(new) = self.added.remove(&to)
        {
            self.renames.push(Change::Renamed { old, new, percent: score * 100 / FULL_SCORE });
        }
    }

    fn pair_identical(&mut self) {
        /// As in git, which keeps many equal files from taking quadratic time.
        const MAX_TRIES: usize = 100;
        let key = |file: &Entry| (file.id, file.kind().is_file());
        let mut sources = HashMap::<_, Vec<usize>>::new();
        for (&from, file) in self.deleted.iter().rev() {
            sources.entry(key(file)).or_default().push(from);
        }
        for (to, file) in self.added.clone() {
            let Some(equal) = sources.get_mut(&key(&file)) else { continue };
            let tries = equal.iter().enumerate().rev().take(MAX_TRIES);
            if let Some((at, _)) =
                tries.min_by_key(|(_, from)| self.deleted[from].name() != file.name())
            {
                self.pair(equal.remove(at), to, FULL_SCORE);
            }
        }
    }

    fn pair_by_basename(&mut self, old: &Fingerprints, new: &Fingerprints) {
        let targets = unique_names(&self.added);
        let pairs: Vec<_> = unique_names(&self.deleted)
            .into_iter()
            .filter_map(|(name, from)| {
                let (from, to) = (from?, (*targets.get(name)?)?);
                Some((from, to, old.get(&from)?.score(new.get(&to)?)))
            })
            .filter(|&(.., score)| score >= MIN_SAME_NAME_SCORE)
            .collect();
        for (from, to, score) in pairs {
            self.pair(from, to, score);
        }
    }

    fn pair_similar(
        &mut self,
        reader: &Reader,
        old: &Fingerprints,
        new: &Fingerprints,
    ) -> Result<()> {
        if self.deleted.len() * self.added.len() > MAX_PAIRS {
            return Ok(());
        }
        let mut candidates = Vec::new();
        for (&to, added) in &self.added {
            reader.cancel.check()?;
            // Each candidate takes the place of the worst so far, which is how git breaks ties.
            let mut best = Vec::with_capacity(CANDIDATES_PER_FILE);
            for (&from, deleted) in &self.deleted {
                let score = old.get(&from).zip(new.get(&to)).map_or(0, |(old, new)| old.score(new));
                let rank = (Reverse(score), deleted.name() != added.name());
                if best.len() < CANDIDATES_PER_FILE {
                    best.push((rank, from, to));
                } else if let Some(worst) = best.iter_mut().rev().max_by_key(|(rank, ..)| *rank)
                    && rank < worst.0
                {
                    *worst = (rank, from, to);
                }
            }
            candidates.extend(best);
        }
        candidates.retain(|((Reverse(score), _), ..)| *score >= MIN_SCORE);
        candidates.sort_by_key(|(rank, ..)| *rank);
        for ((Reverse(score), _), from, to) in candidates {
            self.pair(from, to, score);
        }
        Ok(())
    }
}

/// Each base name, with its file if only one has it.
fn unique_names(files: &Unpaired) -> HashMap<&BStr, Option<usize>> {
    let mut names = HashMap::new();
    for (&at, file) in files {
        names.entry(file.name()).and_modify(|only| *only = None).or_insert(Some(at));
    }
    names
}

type Fingerprints = HashMap<usize, Fingerprint>;

/// How many bytes of a file each distinct line, cut into pieces of 64 bytes, accounts for.
struct Fingerprint {
    size: u64,
    chunks: HashMap<u32, u32>,
}

impl Fingerprint {
    fn of(content: &Content) -> Option<Self> {
        let (data, size) = match content {
            Content::Text(data) => (&data.replace("\r\n", "\n"), data.len()),
            Content::Binary(data) => (data, data.len()),
            Content::Huge => return None,
        };
        let mut chunks = HashMap::new();
        for chunk in data.lines_with_terminator().flat_map(|line| line.chunks(64)) {
            *chunks.entry(hash(chunk)).or_default() += chunk.len() as u32;
        }
        Some(Self { size: size as u64, chunks })
    }

    fn score(&self, other: &Self) -> u64 {
        let larger = self.size.max(other.size).max(1);
        if self.size.min(other.size) * FULL_SCORE < larger * MIN_SCORE {
            return 0;
        }
        let shared = self
            .chunks
            .iter()
            .filter_map(|(hash, bytes)| other.chunks.get(hash).map(|theirs| *bytes.min(theirs)));
        shared.map(u64::from).sum::<u64>() * FULL_SCORE / larger
    }
}

/// The hash that git uses. Its collisions count as shared text, and so show in the percentage.
fn hash(chunk: &[u8]) -> u32 {
    let (low, high) = chunk.iter().fold((0_u32, 0_u32), |(low, high), &byte| {
        (((low << 7) ^ (high >> 25)).wrapping_add(byte.into()), (high << 7) ^ (low >> 25))
    });
    low.wrapping_add(high.wrapping_mul(0x61)) % 107_927
}
