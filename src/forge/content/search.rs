//! Code search.

use std::sync::Arc;

use super::repo_content::RepoContent;
use crate::{
    git::{FoundFile, MatchedLine, ObjectId, Patterns},
    model::{Page, Result, SearchQuery},
};

/// One page of the files that match a query, and the totals of all pages.
pub struct CodeSearch {
    /// The commit that was searched.
    pub commit: ObjectId,
    pub patterns: Arc<Patterns>,
    pub files: Page<FoundFile>,
    pub total_files: usize,
    pub total_lines: usize,
    /// Files that were too large to search.
    pub skipped_files: usize,
}

impl RepoContent {
    /// Searches `commit`, or else HEAD. `None` while the default branch does not exist.
    pub async fn search_code(
        &self,
        query: SearchQuery,
        commit: Option<ObjectId>,
        skip: usize,
        size: usize,
    ) -> Result<Option<CodeSearch>> {
        self.read_heavy(move |git| {
            let patterns = Arc::new(Patterns::compile(query)?);
            let commit = if commit.is_some() { commit } else { git.resolve_commit("HEAD")? };
            let Some(commit) = commit else { return Ok(None) };
            let found = git.search_code(commit, &patterns)?;
            Ok(Some(CodeSearch {
                commit,
                patterns,
                files: Page::take(found.files.iter().skip(skip).cloned(), size),
                total_files: found.files.len(),
                total_lines: found.lines,
                skipped_files: found.skipped,
            }))
        })
        .await
    }

    /// Some of the matching lines of a file that [`Self::search_code`] found.
    pub async fn matched_lines(
        &self,
        blob: ObjectId,
        patterns: Arc<Patterns>,
        skip: usize,
        count: usize,
    ) -> Result<Vec<MatchedLine>> {
        self.read_heavy(move |git| git.matched_lines(blob, &patterns, skip, count)).await
    }
}
