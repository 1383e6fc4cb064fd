//! A matching line as it is shown: cut to a readable length, among its neighbours.

use std::{ops::Range, sync::Arc};

use super::patterns::{Hit, Patterns};
use crate::{concurrency::Cancel, git::read::ByteSlice, model::Result, render::charset::Charset};

const CONTEXT_LINES: usize = 3;
const LONGEST_SHOWN: usize = 4096;
/// How much of a cut line is shown before its first match.
const LEAD: usize = 256;
const MOST_FRAGMENTS: usize = 100;

/// Its ranges are of bytes in the file.
pub struct MatchedLine {
    file: Arc<Vec<u8>>,
    charset: Charset,
    whole: Range<usize>,
    /// From 1.
    pub number: usize,
    pub shown: Range<usize>,
    pub fragments: Vec<Range<usize>>,
}

impl MatchedLine {
    pub(super) fn new(
        file: &Arc<Vec<u8>>,
        charset: Charset,
        number: usize,
        hit: &Hit,
        patterns: &Patterns,
        cancel: &Cancel,
    ) -> Result<Self> {
        let whole = hit.line.clone();
        let mut shown = whole.clone();
        if whole.len() > LONGEST_SHOWN {
            shown.start = boundary(file, hit.first.saturating_sub(LEAD)).max(whole.start);
            shown.end = shown.start + cut(&file[shown.clone()]).len();
        }
        let fragments = patterns.fragments(file, shown.clone(), MOST_FRAGMENTS, cancel)?;
        Ok(Self { file: file.clone(), charset, whole, number, shown, fragments })
    }

    pub fn is_truncated(&self) -> bool {
        self.shown != self.whole
    }

    pub fn text(&self) -> String {
        self.charset.decode(&self.file[self.shown.clone()]).into_owned()
    }

    pub fn before(&self) -> String {
        let lines = self.file[..self.whole.start].lines_with_terminator();
        let mut nearest: Vec<_> = lines.rev().take(CONTEXT_LINES).collect();
        nearest.reverse();
        context(self.charset, nearest.into_iter())
    }

    pub fn after(&self) -> String {
        let rest = self.file.get(self.whole.end + 1..).unwrap_or_default();
        context(self.charset, rest.lines_with_terminator().take(CONTEXT_LINES))
    }
}

fn context<'a>(charset: Charset, lines: impl Iterator<Item = &'a [u8]>) -> String {
    lines.map(|line| charset.decode(cut(line.strip_suffix(b"\n").unwrap_or(line))) + "\n").collect()
}

fn cut(line: &[u8]) -> &[u8] {
    line.get(..boundary(line, LONGEST_SHOWN)).unwrap_or(line)
}

/// `at`, moved back to the start of the UTF-8 character that it falls in.
fn boundary(text: &[u8], at: usize) -> usize {
    let starts_character = |at: &usize| text.get(*at).is_none_or(|byte| byte & 0xc0 != 0x80);
    (0..=at).rev().take(char::MAX_LEN_UTF8).find(starts_character).unwrap_or(at)
}
