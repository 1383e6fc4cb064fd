//! Bounds one call of the regular expression engine, which cannot be interrupted.
//!
//! At worst a call takes the pattern's size times the text's length. So the size has a limit, and
//! a larger pattern is given a shorter piece of text at a time.

use regex_syntax::ast::{Ast, RepetitionKind, RepetitionRange, parse::Parser};

/// A pattern's parts, with its counted repetitions written out.
pub(super) const MAX_SIZE: usize = 4096;
/// How far the pieces of one long text overlap.
pub(super) const OVERLAP: usize = 4 << 10;
pub(super) const LONGEST_PIECE: usize = 32 << 10;
/// Keeps a piece longer than its overlap.
const STEPS_PER_CALL: usize = MAX_SIZE * 2 * OVERLAP;

/// How many bytes `pattern` may be given at a time. `None` if it is over [`MAX_SIZE`].
pub(super) fn piece_bytes(pattern: &str) -> Option<usize> {
    let size = regex_size(pattern);
    (size <= MAX_SIZE).then(|| LONGEST_PIECE.min(STEPS_PER_CALL / size.max(1)))
}

/// The parts of `pattern`, with its counted repetitions written out.
pub fn regex_size(pattern: &str) -> usize {
    // The matcher reads it inside a group too, and is the one to report bad syntax.
    Parser::new().parse(&format!("(?:{pattern})")).map_or(1, |ast| size_of(&ast))
}

/// The parser limits how deeply this recurses.
fn size_of(ast: &Ast) -> usize {
    let sum = |parts: &[Ast]| parts.iter().map(size_of).fold(0, usize::saturating_add);
    match ast {
        Ast::Concat(concat) => sum(&concat.asts),
        Ast::Alternation(alternation) => sum(&alternation.asts).saturating_add(1),
        Ast::Group(group) => size_of(&group.ast).saturating_add(group.is_capturing().into()),
        Ast::Repetition(repetition) => {
            let (copies, branches) = match repetition.op.kind {
                RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, 0),
                RepetitionKind::Range(RepetitionRange::AtLeast(least)) => (least.max(1), 1),
                RepetitionKind::Range(RepetitionRange::Bounded(least, most)) => {
                    (most, most.saturating_sub(least))
                }
                _ => (1, 1),
            };
            let copied = size_of(&repetition.ast).saturating_mul(copies as usize);
            copied.saturating_add(branches as usize)
        }
        _ => 1,
    }
}
