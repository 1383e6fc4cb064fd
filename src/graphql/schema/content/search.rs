//! Code search, and what it finds.

use std::sync::Arc;

use async_graphql::{Context, MergedObject, Object, SimpleObject};

use super::git_source::Git;
use crate::{
    forge::Repo,
    git::{FoundFile, MatchedLine, Patterns},
    graphql::{
        schema::{
            Repository,
            paging::{Hex, Paged, Pager, split},
            scalars::Cursor,
        },
        session::Session,
    },
    model::{Result, SearchQuery},
    render::language_of,
};

pub struct SearchFields(pub Repo);

#[Object]
impl SearchFields {
    /// The text files of the default branch that match a query, in the order of `git grep`. Its
    /// pages stay on the commit that the first one began at. Needs OBJECTS:RO.
    async fn code_search(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before, of the same query.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(desc = "Regular expressions and quoted literals that must all occur in a \
            file. `-` negates a term, `file:` matches it against the path, and `case:` is \
            `yes`, `no` or `auto`.")]
        query: String,
    ) -> Result<CodeSearchCursor> {
        let git = Git::open(ctx, &self.0)?;
        let query = SearchQuery::parse(&query)?;
        let pager = Pager::<(Hex, usize)>::new(ctx, cursor, count)?;
        let (commit, skip) = pager.position.map_or((None, 0), |(Hex(id), skip)| (Some(id), skip));
        let Some(found) = git.content().search_code(query, commit, skip, pager.size).await? else {
            return Ok(CodeSearchCursor(pager.empty().await?, SearchTotals::default()));
        };
        let page = split(
            found.files,
            |_| (Hex(found.commit), skip.saturating_add(pager.size)),
            |file| FileMatch { git: git.clone(), patterns: found.patterns.clone(), file },
        );
        let totals = SearchTotals {
            total_files: found.total_files,
            total_matches: found.total_lines,
            skipped_files: found.skipped_files,
        };
        let page = pager.fill(async { Ok(page) }, async { Ok(found.total_files as u64) }).await?;
        Ok(CodeSearchCursor(page, totals))
    }
}

/// One page of the files that a search found.
#[derive(MergedObject)]
struct CodeSearchCursor(Paged<FileMatch>, SearchTotals);

#[derive(Default, SimpleObject)]
struct SearchTotals {
    /// How many files match, on all pages together. The same as `totalCount`.
    total_files: usize,
    /// How many lines match, on all pages together.
    total_matches: usize,
    /// How many files were not searched because they are over 8 MiB.
    skipped_files: usize,
}

struct FileMatch {
    git: Git,
    patterns: Arc<Patterns>,
    file: FoundFile,
}

/// A file that matches a search.
#[Object]
impl FileMatch {
    /// The repository that it is in.
    async fn repo(&self) -> Repository {
        self.git.repo().clone().into()
    }

    /// Its language, such as `Rust`, going by its name. Empty if that does not tell.
    async fn lang(&self) -> &'static str {
        language_of(&self.file.path.to_string()).unwrap_or_default()
    }

    /// Its path from the root.
    async fn name(&self) -> String {
        self.file.path.to_string()
    }

    /// The lines that hold any of the terms, from the top.
    async fn lines(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most this many; all by default.")] count: Option<usize>,
        #[graphql(desc = "How many matching lines to pass over first.")] skip: Option<usize>,
    ) -> Result<Vec<LineMatch>> {
        let skip = skip.unwrap_or(0);
        let count = self.file.lines.saturating_sub(skip).min(count.unwrap_or(usize::MAX));
        Session::of(ctx)?.charge_items(ctx, count)?;
        let (content, patterns) = (self.git.content(), self.patterns.clone());
        let lines = content.matched_lines(self.file.id, patterns, skip, count).await?;
        Ok(lines.into_iter().map(LineMatch).collect())
    }

    /// How many of its lines match. Results are not ordered by it.
    async fn score(&self) -> f64 {
        self.file.lines as f64
    }
}

struct LineMatch(MatchedLine);

/// A line that matches a search. Offsets count the bytes of the file, from 0.
#[Object]
impl LineMatch {
    /// Its text, without the line feed. Of a line over 4 KiB, the part around the first match.
    async fn line(&self) -> String {
        self.0.text()
    }

    /// Whether `line` is only a part of the line.
    async fn truncated(&self) -> bool {
        self.0.is_truncated()
    }

    /// Its number, from 1.
    async fn line_no(&self) -> usize {
        self.0.number
    }

    /// Where `line` begins in the file.
    async fn start_offset(&self) -> usize {
        self.0.shown.start
    }

    /// Where the first byte after `line` is in the file.
    async fn end_offset(&self) -> usize {
        self.0.shown.end
    }

    /// Up to three lines before it, each cut to 4 KiB and ended by a line feed.
    async fn before(&self) -> String {
        self.0.before()
    }

    /// Up to three lines after it, each cut to 4 KiB and ended by a line feed.
    async fn after(&self) -> String {
        self.0.after()
    }

    /// The first 100 parts of `line` that match, in order. Parts that overlap are joined.
    async fn fragments(&self, ctx: &Context<'_>) -> Result<Vec<LineFragment>> {
        Session::of(ctx)?.charge_items(ctx, self.0.fragments.len())?;
        let fragments = self.0.fragments.iter().map(|range| LineFragment {
            line_offset: range.start - self.0.shown.start,
            file_offset: range.start,
            length: range.len(),
            symbol: None,
        });
        Ok(fragments.collect())
    }

    /// How many `fragments` it has.
    async fn score(&self) -> f64 {
        self.0.fragments.len() as f64
    }
}

/// A part of a line that matches a search.
#[derive(SimpleObject)]
struct LineFragment {
    /// Where it begins, in bytes from the line's `startOffset`.
    line_offset: usize,
    /// Where it begins, in bytes from the start of the file.
    file_offset: usize,
    /// Its length in bytes.
    length: usize,
    /// Always null, since no index of symbols is kept. Queries written for sourcehut may ask for it.
    symbol: Option<Symbol>,
}

/// A definition in source code. This server never gives one.
#[derive(SimpleObject)]
struct Symbol {
    /// What is defined.
    name: String,
    /// What kind of thing that is.
    kind: String,
}
