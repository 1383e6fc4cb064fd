//! Which commit last changed each line of a file, as `git blame` finds it.
//!
//! gix's blame is not used: it ignores the commit-graph's Bloom filters and so reads trees at every
//! commit, it fails on a binary version of the file, and its line diffs have no bound on time.

use std::{collections::BTreeMap, rc::Rc, sync::Arc};

use gix::objs::Kind;

use super::graph::History;
use crate::{
    git::read::{
        BString, Entry, EntryKind, Generation, ObjectId, Reader, TreePlace,
        cache::SizedCache,
        commit_graph::PathKey,
        diff::{Change, has_too_many_lines, origins},
        objects::LARGEST_LOADED_BLOB,
    },
    model::{Error, Result},
};

/// Bounds memory: a new suspect's text is read again later if so many of its size would not fit.
const MAX_KEPT_BYTES: usize = 16 << 20;
const MAX_KEPT_TEXTS: usize = 16;

static BLAMES: SizedCache<(Generation, ObjectId, BString), Vec<BlameRange>> =
    SizedCache::unsharded(4 << 20);

/// Lines in a row that one commit wrote.
#[derive(Clone, Copy)]
pub struct BlameRange {
    /// The first line is 1.
    pub start: usize,
    pub count: usize,
    pub commit: ObjectId,
}

/// A line that is not yet blamed on a commit.
struct Line {
    /// Its place in the file that is blamed.
    last: usize,
    /// Its place in the version that holds it now.
    here: usize,
}

/// One commit's version of the file.
#[derive(Clone)]
struct Version {
    commit: ObjectId,
    file: Rc<Entry>,
    key: Rc<PathKey>,
}

impl Version {
    fn new(commit: ObjectId, file: Entry) -> Self {
        Self { commit, key: Rc::new(PathKey::new(&file.path)), file: Rc::new(file) }
    }
}

/// A version that answers for some lines, unless a parent has them too.
struct Suspect {
    version: Version,
    parents: Vec<ObjectId>,
    lines: Vec<Line>,
    text: Option<Vec<u8>>,
}

struct Blame<'a> {
    reader: &'a Reader,
    history: History<'a>,
    /// The newest is last. The order changes no answer, but lets lines that parted meet again.
    suspects: BTreeMap<(u64, ObjectId, BString), Suspect>,
    /// For each line, the commit that wrote it.
    blamed: Vec<ObjectId>,
}

impl Reader {
    /// `None` unless `path` is a file or a symbolic link in `commit`.
    pub fn blame(&self, commit: ObjectId, path: &[u8]) -> Result<Option<Arc<Vec<BlameRange>>>> {
        let history = History::new(self);
        let Some(file) = history.blob_in(commit, path)? else { return Ok(None) };
        let key = (self.generation, commit, file.path.clone());
        let ranges = self.get_or_compute(&BLAMES, &key, || {
            let (suspects, blamed) = (BTreeMap::new(), Vec::new());
            let blame = Blame { reader: self, history, suspects, blamed };
            let ranges = ranges(&blame.run(Version::new(commit, file))?);
            let bytes = size_of_val(ranges.as_slice()) + path.len();
            Ok((ranges, bytes))
        });
        ranges.map(Some)
    }
}

impl History<'_> {
    fn blob_in(&self, commit: ObjectId, path: &[u8]) -> Result<Option<Entry>> {
        let entry = self.reader.entry(&TreePlace::detached(self.root_tree(commit)?), path)?;
        Ok(entry.filter(|entry| entry.kind().is_file() || entry.kind() == EntryKind::Symlink))
    }
}

impl Blame<'_> {
    fn run(mut self, version: Version) -> Result<Vec<ObjectId>> {
        let text = self.text(&version)?;
        let count = text.split_inclusive(|byte| *byte == b'\n').count();
        self.blamed = vec![version.commit; count];
        self.enqueue(
            version,
            (0..count).map(|at| Line { last: at, here: at }).collect(),
            Some(text),
        )?;
        while let Some((_, suspect)) = self.suspects.pop_last() {
            self.pass_blame(suspect)?;
        }
        Ok(self.blamed)
    }

    fn enqueue(&mut self, version: Version, lines: Vec<Line>, text: Option<Vec<u8>>) -> Result<()> {
        if lines.is_empty() {
            return Ok(());
        }
        let (time, parents) = self.history.time_and_parents(version.commit)?;
        let key = (time, version.commit, version.file.path.clone());
        if let Some(suspect) = self.suspects.get_mut(&key) {
            suspect.lines.extend(lines);
        } else {
            let waiting = self.suspects.len();
            let text =
                text.filter(|it| waiting < MAX_KEPT_TEXTS && waiting * it.len() < MAX_KEPT_BYTES);
            self.suspects.insert(key, Suspect { version, parents, lines, text });
        }
        Ok(())
    }

    /// Hands each line to the first parent that has it, and keeps the rest.
    fn pass_blame(&mut self, suspect: Suspect) -> Result<()> {
        let Suspect { version, parents, mut lines, text } = suspect;
        let earlier = self.earlier_versions(&version, &parents)?;
        if let Some(same) = earlier.iter().find(|old| old.file.id == version.file.id) {
            return self.enqueue(same.clone(), lines, text);
        }
        let text = text.map_or_else(|| self.text(&version), Ok)?;
        for old in earlier {
            if lines.is_empty() {
                break;
            }
            let old_text = self.text(&old)?;
            let origins =
                origins(&old_text, &text).ok_or_else(|| refusal("has too many edits", &version))?;
            let mut passed = Vec::new();
            lines.retain(|line| {
                let origin = origins.get(line.here).copied().flatten();
                passed.extend(origin.map(|here| Line { last: line.last, here }));
                origin.is_none()
            });
            self.enqueue(old, passed, Some(old_text))?;
        }
        for line in lines {
            self.blamed[line.last] = version.commit;
        }
        Ok(())
    }

    /// The file in each parent that has it, or only the first that has it unchanged. Renames are
    /// looked for last, as in git.
    fn earlier_versions(&self, version: &Version, parents: &[ObjectId]) -> Result<Vec<Version>> {
        let file = &version.file;
        let unchanged = |commit| Ok(vec![Version { commit, ..version.clone() }]);
        if let Some(&first) = parents.first()
            && !self.history.may_have_changed(version.commit, &version.key)
        {
            return unchanged(first);
        }
        let mut found = Vec::with_capacity(parents.len());
        for &parent in parents {
            let old = self.history.blob_in(parent, &file.path)?;
            match old.filter(|old| old.kind().is_file() == file.kind().is_file()) {
                Some(old) if old.id == file.id => return unchanged(parent),
                old => found.push((parent, old)),
            }
        }
        let mut versions = Vec::new();
        for (commit, old) in found {
            let old = if old.is_some() { old } else { self.renamed_from(commit, version)? };
            versions.extend(old.map(|old| Version::new(commit, old)));
        }
        Ok(versions)
    }

    /// Only this file competes for the deleted ones, so two files may both come from one.
    fn renamed_from(&self, parent: ObjectId, version: &Version) -> Result<Option<Entry>> {
        let mut files = self.reader.differing_files(Some(parent), version.commit)?;
        files.added.retain(|added| added.path == version.file.path);
        let changes = self.reader.pair_renames(files.deleted, files.added)?;
        Ok(changes.into_iter().find_map(|change| match change {
            Change::Renamed { old, .. } => Some(old),
            _ => None,
        }))
    }

    fn text(&self, version: &Version) -> Result<Vec<u8>> {
        if self.reader.size(version.file.id, Kind::Blob)? > LARGEST_LOADED_BLOB {
            return Err(refusal(&format!("is over {} MiB", LARGEST_LOADED_BLOB >> 20), version));
        }
        let text = self.reader.load(version.file.id, Kind::Blob)?;
        if has_too_many_lines(&text) {
            return Err(refusal("has too many lines", version));
        }
        Ok(text)
    }
}

fn refusal(cause: &str, version: &Version) -> Error {
    Error::invalid("path", format!("the file {cause} in {}; blame it in a clone", version.commit))
}

fn ranges(blamed: &[ObjectId]) -> Vec<BlameRange> {
    let mut next = 1;
    let range = |lines: &[ObjectId]| {
        let start = next;
        next += lines.len();
        BlameRange { start, count: lines.len(), commit: lines[0] }
    };
    blamed.chunk_by(PartialEq::eq).map(range).collect()
}
