//! A query, compiled, and how it is matched against a path or a text.

use std::ops::Range;

use grep_matcher::Matcher;
use grep_regex::{RegexMatcher, RegexMatcherBuilder};

use super::regex_cost::{self, LONGEST_PIECE, MAX_SIZE, OVERLAP};
use crate::{
    concurrency::Cancel,
    git::ByteSlice,
    model::{Case, Result, SearchQuery, Subject, Term, bad_query},
};

const LARGEST_PROGRAM: usize = 2 << 20;
/// Shared evenly by a query's terms. Each thread has as much again for their caches.
const ALL_PROGRAMS: usize = 8 << 20;

#[derive(Clone)]
pub struct Patterns {
    query: SearchQuery,
    paths: Conditions,
    content: Conditions,
}

#[derive(Clone, Default)]
struct Conditions {
    wanted: Vec<Pattern>,
    unwanted: Vec<Pattern>,
}

/// A matching line, without its line feed, and where its first match begins.
pub(super) struct Hit {
    pub line: Range<usize>,
    pub first: usize,
}

impl Patterns {
    pub fn compile(query: SearchQuery) -> Result<Self> {
        let (mut paths, mut content) = (Conditions::default(), Conditions::default());
        let program_bytes = LARGEST_PROGRAM.min(ALL_PROGRAMS / query.terms.len().max(1));
        for term in &query.terms {
            let conditions = match term.subject {
                Subject::Path => &mut paths,
                Subject::Content => &mut content,
            };
            let list =
                if term.is_negated { &mut conditions.unwanted } else { &mut conditions.wanted };
            list.push(Pattern::new(term, query.case, program_bytes)?);
        }
        Ok(Self { query, paths, content })
    }

    pub(super) fn query(&self) -> &SearchQuery {
        &self.query
    }

    pub(super) fn admits_path(&self, path: &[u8], cancel: &Cancel) -> Result<bool> {
        Ok(self.paths.first_matches(path, cancel)?.is_some())
    }

    /// The lines that hold any wanted term. `None` if the text as a whole does not match.
    pub(super) fn hits(
        &self,
        text: &[u8],
        cancel: &Cancel,
    ) -> Result<Option<impl Iterator<Item = Result<Hit>>>> {
        let Some(mut ahead) = self.content.first_matches(text, cancel)? else { return Ok(None) };
        Ok(Some(std::iter::from_fn(move || {
            let first = *ahead.iter().flatten().min()?;
            let start = text[..first].rfind_byte(b'\n').map_or(0, |at| at + 1);
            let end = text[first..].find_byte(b'\n').map_or(text.len(), |at| first + at);
            for (next, pattern) in ahead.iter_mut().zip(&self.content.wanted) {
                if next.is_some_and(|at| at <= end) {
                    match pattern.find(text, end + 1, cancel) {
                        Ok(found) => *next = found,
                        Err(error) => {
                            *next = None;
                            return Some(Err(error));
                        }
                    }
                }
            }
            Some(Ok(Hit { line: start..end, first }))
        })))
    }

    /// The first `most` matches within `part` of a line, in order, with overlapping ones joined.
    pub(super) fn fragments(
        &self,
        text: &[u8],
        part: Range<usize>,
        most: usize,
        cancel: &Cancel,
    ) -> Result<Vec<Range<usize>>> {
        // One more character lets `$` and `\b` see that a cut line goes on.
        let text = &text[..text.len().min(part.end + char::MAX_LEN_UTF8)];
        let mut found = Vec::new();
        for Pattern { matcher, .. } in &self.content.wanted {
            let enough = found.len() + most;
            // This matcher cannot fail.
            let _ = matcher.find_iter_at(text, part.start, |it| {
                let inside = it.start()..it.end().min(part.end);
                found.extend((!inside.is_empty()).then_some(inside));
                it.end() < part.end && found.len() < enough && cancel.check().is_ok()
            });
            cancel.check()?;
        }
        found.sort_by_key(|range| range.start);
        found.dedup_by(|later, earlier| {
            let overlaps = later.start < earlier.end;
            if overlaps {
                earlier.end = earlier.end.max(later.end);
            }
            overlaps
        });
        found.truncate(most);
        Ok(found)
    }
}

impl Conditions {
    /// Where each wanted pattern first matches, if all of them do and no unwanted one does.
    fn first_matches(&self, text: &[u8], cancel: &Cancel) -> Result<Option<Vec<Option<usize>>>> {
        let mut firsts = Vec::new();
        for pattern in &self.wanted {
            let Some(first) = pattern.find(text, 0, cancel)? else { return Ok(None) };
            firsts.push(Some(first));
        }
        for pattern in &self.unwanted {
            if pattern.find(text, 0, cancel)?.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(firsts))
    }
}

/// Never matches across lines.
#[derive(Clone)]
struct Pattern {
    matcher: RegexMatcher,
    /// How much text the matcher is given at a time.
    piece: usize,
}

impl Pattern {
    fn new(term: &Term, case: Case, program_bytes: usize) -> Result<Self> {
        let piece = if term.is_literal {
            Some(LONGEST_PIECE)
        } else {
            regex_cost::piece_bytes(&term.pattern)
        };
        let Some(piece) = piece else {
            return Err(bad_query(format!(
                "cannot search for `{}`: with its repetitions written out, it is over the size \
                 limit of {MAX_SIZE} parts",
                term.pattern
            )));
        };
        let built = RegexMatcherBuilder::new()
            .fixed_strings(term.is_literal)
            .case_insensitive(case == Case::Insensitive)
            .case_smart(case == Case::Auto)
            .multi_line(true)
            .line_terminator(Some(b'\n'))
            .size_limit(program_bytes)
            .dfa_size_limit(program_bytes)
            .build(&term.pattern);
        built.map(|matcher| Self { matcher, piece }).map_err(|error| {
            // The lines before the last draw the pattern, as the library has rewritten it.
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            let advice = if term.is_literal { "" } else { "; quote it to find it as it stands" };
            bad_query(format!("cannot search for `{}`: {cause}{advice}", term.pattern))
        })
    }

    /// Where the first match at or after `from` begins.
    fn find(&self, text: &[u8], mut from: usize, cancel: &Cancel) -> Result<Option<usize>> {
        let is_unended = text.last().is_some_and(|last| *last != b'\n');
        while from < text.len() {
            cancel.check()?;
            let limit = text.len().min(from + self.piece);
            let line_end = if limit == text.len() && is_unended {
                Some(limit)
            } else {
                text[from..limit].rfind_byte(b'\n').map(|at| from + at)
            };
            let end = line_end.unwrap_or(limit);
            let next = line_end.map_or_else(|| limit - OVERLAP, |end| end + 1);
            // A match that begins in the overlap is left to the next piece, which sees all of it.
            if let Ok(Some(found)) = self.matcher.find_at(&text[..end], from)
                && found.start() < next
            {
                return Ok(Some(found.start()));
            }
            from = next;
        }
        Ok(None)
    }
}
