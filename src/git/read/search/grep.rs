//! The files and lines of a tree that match a query, as `git grep` finds them.

use std::sync::Arc;

use gix::objs::Kind;

use super::{
    lines::MatchedLine,
    patterns::{Hit, Patterns},
    scan::BlobMatch,
};
use crate::{
    git::read::{
        BString, ByteSlice, Generation, ObjectId, Reader, cache::SizedCache, objects::Listed,
    },
    model::{Result, SearchQuery},
    render::charset::Charset,
};

/// Covers the longest query, so that searches which find nothing are bounded in number too.
const CACHE_ENTRY_BYTES: usize = 2048;

/// By the tree and the query.
static SEARCHES: SizedCache<(Generation, ObjectId, SearchQuery), Findings> =
    SizedCache::unsharded(16 << 20);

/// What a query finds in a tree. Lines are left out, and found again for the files of one page.
#[derive(Default)]
pub struct Findings {
    /// In the order of `git grep`.
    pub files: Vec<FoundFile>,
    /// Matching lines in all the files.
    pub lines: usize,
    /// Files that were too large to search.
    pub skipped: usize,
}

#[derive(Clone)]
pub struct FoundFile {
    pub path: BString,
    pub id: ObjectId,
    /// How many of its lines match.
    pub lines: usize,
}

impl FoundFile {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.path.len()
    }
}

impl Reader {
    /// Searches the tree of `commit`.
    pub fn search_code(&self, commit: ObjectId, patterns: &Patterns) -> Result<Arc<Findings>> {
        let tree = self.commit(commit)?.tree;
        let key = (self.generation, tree, patterns.query().clone());
        if let Some((findings, _)) = self.readers.caches.get(&SEARCHES).get(&key) {
            return Ok(findings);
        }
        let files = self.files_to_search(tree, patterns)?;
        let matches = self.grep_blobs(files.iter().map(|file| file.id), patterns)?;
        let mut findings = Findings::default();
        for file in files {
            match matches.get(&file.id) {
                Some(&BlobMatch::Hit { lines }) => {
                    findings.lines += lines;
                    findings.files.push(FoundFile { lines, ..file });
                }
                Some(BlobMatch::TooLarge) => findings.skipped += 1,
                Some(BlobMatch::Miss) | None => {}
            }
        }
        findings.files.shrink_to_fit();
        let weight =
            CACHE_ENTRY_BYTES + findings.files.iter().map(FoundFile::weight).sum::<usize>();
        let findings = Arc::new(findings);
        self.readers.caches.get(&SEARCHES).insert(key, (findings.clone(), weight));
        Ok(findings)
    }

    /// Some of the matching lines of a blob that [`Self::search_code`] found.
    pub fn matched_lines(
        &self,
        blob: ObjectId,
        patterns: &Patterns,
        skip: usize,
        count: usize,
    ) -> Result<Vec<MatchedLine>> {
        let text = Arc::new(self.load(blob, Kind::Blob)?);
        let Some(hits) = patterns.hits(&text, &self.cancel)? else { return Ok(Vec::new()) };
        let charset = Charset::detect(&text);
        let (mut number, mut counted) = (1, 0);
        let describe = |hit: Result<Hit>| {
            let hit = hit?;
            number += text[counted..hit.line.start].find_iter("\n").count();
            counted = hit.line.start;
            MatchedLine::new(&text, charset, number, &hit, patterns, &self.cancel)
        };
        let lines = hits.skip(skip).take(count).map(describe).collect();
        // `skip` swallows errors, and being cancelled is the only one.
        self.cancel.check().and(lines)
    }

    /// The regular files whose paths pass. Like `git grep`, it leaves out links and submodules.
    fn files_to_search(&self, root: ObjectId, patterns: &Patterns) -> Result<Vec<FoundFile>> {
        let mut files = Vec::new();
        for Listed { path, id, kind } in self.listing(root)?.after(0) {
            if kind.is_file() && patterns.admits_path(path, &self.cancel)? {
                files.push(FoundFile { path: path.into(), id, lines: 0 });
            }
        }
        Ok(files)
    }
}
