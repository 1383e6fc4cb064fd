//! How two texts differ, line by line.
//!
//! gix finds the edits. Its `UnifiedDiff` is not used, since it writes no function name after `@@`.

use std::ops::Range;

use gix::diff::blob::{
    Algorithm, Diff, Hunk, InternedInput, Token, diff_with_slider_heuristics, sources::byte_lines,
};

use super::bounds::intern;
use crate::render::charset::Charset;

const CONTEXT: u32 = 3;
const MAX_HEADING_BYTES: usize = 80;

pub(super) struct LineDiff<'a> {
    input: InternedInput<&'a [u8]>,
    edits: Vec<Hunk>,
}

impl<'a> LineDiff<'a> {
    /// `None` if the texts are too costly to compare, here and in the functions below.
    pub fn new(old: &'a [u8], new: &'a [u8]) -> Option<Self> {
        let input = intern(old, new)?;
        let edits = diff_with_slider_heuristics(Algorithm::Myers, &input).hunks().collect();
        Some(Self { input, edits })
    }

    /// Each side is read in an encoding of its own, since a change may convert a file.
    pub fn unified(&self, old_charset: Charset, new_charset: Charset) -> String {
        let (old, new) = (&self.input.before, &self.input.after);
        let mut out = String::new();
        let (mut heading, mut searched) = (None, 0);
        for edits in self.edits.chunk_by(|a, b| b.before.start - a.before.end <= 2 * CONTEXT) {
            let (first, last) = (&edits[0], &edits[edits.len() - 1]);
            let lead = first.before.start.min(CONTEXT);
            let trail = (old.len() as u32 - last.before.end).min(CONTEXT);
            let before = first.before.start - lead..last.before.end + trail;
            let after = first.after.start - lead..last.after.end + trail;
            heading =
                self.lines(old, searched..before.start).rev().find_map(as_heading).or(heading);
            searched = before.start;
            out += &format!("@@ -{} +{} @@", span(&before), span(&after));
            out.extend(heading.into_iter().flat_map(|heading| [" ", heading]));
            out.push('\n');
            let mut at = before.start;
            for edit in edits {
                write_lines(&mut out, ' ', old_charset, self.lines(old, at..edit.before.start));
                write_lines(&mut out, '-', old_charset, self.lines(old, edit.before.clone()));
                write_lines(&mut out, '+', new_charset, self.lines(new, edit.after.clone()));
                at = edit.before.end;
            }
            write_lines(&mut out, ' ', old_charset, self.lines(old, at..before.end));
        }
        out
    }

    fn lines(
        &self,
        side: &[Token],
        range: Range<u32>,
    ) -> impl DoubleEndedIterator<Item = &'a [u8]> {
        side[range.start as usize..range.end as usize].iter().map(|&line| self.input.interner[line])
    }
}

/// How many lines were added, and how many deleted.
pub(super) fn count_edits(old: &[u8], new: &[u8]) -> Option<(u32, u32)> {
    let input = intern(old, new)?;
    let diff = Diff::compute(Algorithm::Myers, &input);
    Some((diff.count_additions(), diff.count_removals()))
}

/// For each line of `new`, its place in `old` if it was kept.
pub fn origins(old: &[u8], new: &[u8]) -> Option<Vec<Option<usize>>> {
    let tail = common_tail(old, new);
    let diff = LineDiff::new(&old[..old.len() - tail.len()], &new[..new.len() - tail.len()])?;
    let (mut origins, mut at) = (Vec::new(), 0);
    for edit in &diff.edits {
        origins.extend((at..edit.before.start as usize).map(Some));
        origins.resize(edit.after.end as usize, None);
        at = edit.before.end as usize;
    }
    origins.extend((at..diff.input.before.len() + byte_lines(tail).count()).map(Some));
    Some(origins)
}

/// The end that git sets aside before a diff without context. It decides between equal diffs, so
/// it is measured as git does: in whole blocks, less the line that the first one starts in.
fn common_tail<'a>(old: &[u8], new: &'a [u8]) -> &'a [u8] {
    const BLOCK: usize = 1024;
    let blocks = old.rchunks_exact(BLOCK).zip(new.rchunks_exact(BLOCK));
    let tail = &new[new.len() - BLOCK * blocks.take_while(|(old, new)| old == new).count()..];
    tail.splitn(2, |byte| *byte == b'\n').nth(1).unwrap_or_default()
}

fn write_lines<'a>(
    out: &mut String,
    sign: char,
    charset: Charset,
    lines: impl Iterator<Item = &'a [u8]>,
) {
    for line in lines {
        out.push(sign);
        out.push_str(&charset.decode(line));
        if !line.ends_with(b"\n") {
            out.push_str("\n\\ No newline at end of file\n");
        }
    }
}

/// git's default takes any line that starts like an identifier for the start of a function.
fn as_heading(line: &[u8]) -> Option<&str> {
    line.first().filter(|&&c| c.is_ascii_alphabetic() || c == b'_' || c == b'$')?;
    let heading = line[..line.len().min(MAX_HEADING_BYTES)].trim_ascii_end();
    heading.utf8_chunks().next().map(|chunk| chunk.valid())
}

fn span(lines: &Range<u32>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => format!("{}", lines.start + 1),
        count => format!("{},{count}", lines.start + 1),
    }
}

#[cfg(test)]
mod tests {
    use super::{Charset, LineDiff};

    #[test]
    fn a_hunk_has_a_heading_and_marks_a_missing_newline() {
        let ascii = Charset::detect(b"");
        let hunks = LineDiff::new(b"main\n1\n2\n3\n4\n", b"main\n1\n2\n3\n5")
            .unwrap()
            .unified(ascii, ascii);
        let expected = "@@ -2,4 +2,4 @@ main\n 1\n 2\n 3\n-4\n+5\n\\ No newline at end of file\n";
        assert_eq!(hunks, expected);
    }
}
