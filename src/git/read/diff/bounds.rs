//! Which texts are given to the line diff, which cannot be stopped.
//!
//! Its memory grows with the number of lines. Its time grows with the lines that both sides have
//! and with the edits among them, so a long file with few edits is cheap.

use gix::diff::blob::{InternedInput, Token, sources::byte_lines};

const MAX_LINES: usize = 1 << 20;
/// Of both sides together. Up to here the diff's own heuristics bound its time.
const MAX_UNCHECKED_LINES: usize = 100_000;
/// Enough for some 8,000 edits.
const MAX_STEPS: usize = 40_000_000;

pub fn has_too_many_lines(text: &[u8]) -> bool {
    text.len() > MAX_LINES && text.iter().filter(|byte| **byte == b'\n').count() > MAX_LINES
}

/// `None` if comparing the two would take too long.
pub(super) fn intern<'a>(old: &'a [u8], new: &'a [u8]) -> Option<InternedInput<&'a [u8]>> {
    let input = InternedInput::new(byte_lines(old), byte_lines(new));
    if input.before.len() + input.after.len() <= MAX_UNCHECKED_LINES {
        return Some(input);
    }
    let tokens = input.interner.num_tokens() as usize;
    let old = shared_lines(&input.before, &input.after, tokens);
    let new = shared_lines(&input.after, &input.before, tokens);
    let (old, new) = without_common_ends(&old, &new);
    let is_short = old.is_empty() || new.is_empty() || old.len() + new.len() <= MAX_UNCHECKED_LINES;
    (is_short || has_few_edits(old, new)).then_some(input)
}

/// The diff sets aside the lines that only one side has.
fn shared_lines(ours: &[Token], theirs: &[Token], tokens: usize) -> Vec<Token> {
    let mut is_theirs = vec![false; tokens];
    theirs.iter().for_each(|line| is_theirs[line.0 as usize] = true);
    ours.iter().copied().filter(|line| is_theirs[line.0 as usize]).collect()
}

fn without_common_ends<'a>(old: &'a [Token], new: &'a [Token]) -> (&'a [Token], &'a [Token]) {
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[start..], &new[start..]);
    let end = old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
    (&old[..old.len() - end], &new[..new.len() - end])
}

/// Whether Myers' search reaches the end of both within [`MAX_STEPS`].
fn has_few_edits(old: &[Token], new: &[Token]) -> bool {
    // By the number of deletions: how far into `old` the edits so far can lead.
    let (mut reach, mut steps) = (Vec::<usize>::new(), 0);
    loop {
        let edits = reach.len();
        let mut by_deleting = 0;
        reach.push(0);
        for (deletions, furthest) in reach.iter_mut().enumerate() {
            let start = by_deleting.max(*furthest);
            by_deleting = *furthest + 1;
            let (mut x, mut y) = (start, start + edits - 2 * deletions);
            while x < old.len() && y < new.len() && old[x].0 == new[y].0 {
                (x, y) = (x + 1, y + 1);
            }
            if x >= old.len() && y >= new.len() {
                return true;
            }
            *furthest = x;
            steps += 1 + x - start;
            if steps > MAX_STEPS {
                return false;
            }
        }
    }
}
