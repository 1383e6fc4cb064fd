//! The search in a revision such as `main^{/fix}`.

use grep_matcher::Matcher;
use grep_regex::RegexMatcherBuilder;

use crate::{
    git::read::{ObjectId, Reader, search::regex_size},
    model::{Error, Result},
};

/// Parsing a pattern cannot be stopped, and one class of two bytes can take kilobytes.
const MAX_PATTERN_BYTES: usize = 4096;
const MAX_REGEX_BYTES: usize = 1 << 20;
/// A pattern's width times a message's length. Matching one message cannot be stopped.
const MAX_STEPS: usize = 64 << 20;

impl Reader {
    /// The newest commit whose message matches, or with `!-` in front does not.
    pub(super) fn find_message(&self, tip: ObjectId, pattern: &str) -> Result<Option<ObjectId>> {
        let (pattern, wanted) = match pattern.as_bytes() {
            [b'!', b'-', ..] => (&pattern[2..], false),
            [b'!', b'!', ..] => (&pattern[1..], true),
            [b'!', ..] => return Ok(None),
            _ => (pattern, true),
        };
        if pattern.len() > MAX_PATTERN_BYTES {
            let problem = format!("a revision's pattern has at most {MAX_PATTERN_BYTES} bytes");
            return Err(Error::invalid("revspec", problem));
        }
        let mut builder = RegexMatcherBuilder::new();
        builder
            .dot_matches_new_line(true)
            .size_limit(MAX_REGEX_BYTES)
            .dfa_size_limit(MAX_REGEX_BYTES);
        let Ok(regex) = builder.build(pattern) else { return Ok(None) };
        let width = width(pattern);
        self.find_commit(tip, |commit| {
            if width.saturating_mul(commit.message.len()) > MAX_STEPS {
                let id = commit.id;
                let problem =
                    format!("the message of {id} is too long for this pattern; simplify it");
                return Err(Error::invalid("revspec", problem));
            }
            Ok(regex.is_match(commit.message.as_bytes()) == Ok(wanted))
        })
    }
}

/// How many states matching can be in at once. Plain text is found in linear time, so it has one.
fn width(pattern: &str) -> usize {
    /// A state of the automaton takes more than this.
    const STATE_BYTES: usize = 16;
    if !pattern.contains(|c| r"\.+*?()|[]{}^$".contains(c)) {
        return 1;
    }
    regex_size(pattern).min(MAX_REGEX_BYTES / STATE_BYTES)
}
