//! The refs that a token is limited to.

use std::{collections::BTreeSet, fmt, str::FromStr};

use super::{Denial, Error, RefPattern, Result};

const MAX_PATTERNS: usize = 32;

/// The refs that match any of one or more patterns.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RefSet(BTreeSet<RefPattern>);

impl RefSet {
    /// Refuses an empty list, which some would take for no refs and others for no limit.
    pub fn new(patterns: &[impl AsRef<str>]) -> Result<Self> {
        if !(1..=MAX_PATTERNS).contains(&patterns.len()) {
            let problem = format!("refs takes 1 to {MAX_PATTERNS} patterns, or is left out");
            return Err(Error::invalid("refs", problem));
        }
        let parsed: Result<_> =
            patterns.iter().map(|text| text.as_ref().parse::<RefPattern>()).collect();
        parsed.map(Self).map_err(|error| error.for_field("refs"))
    }

    pub fn iter(&self) -> impl Iterator<Item = &RefPattern> {
        self.0.iter()
    }

    /// Fails unless it holds the ref with this full name.
    pub fn require(&self, name: &[u8]) -> Result<()> {
        if self.iter().any(|pattern| pattern.matches(name)) {
            return Ok(());
        }
        Err(self.refusal(format_args!("move {}", String::from_utf8_lossy(name))))
    }

    /// Fails unless each of `other`'s patterns is covered by one of these.
    pub fn require_all(&self, other: &Self) -> Result<()> {
        match other.iter().find(|theirs| !self.iter().any(|ours| ours.covers(theirs))) {
            Some(wider) => Err(self.refusal(format_args!("derive a token for {wider}"))),
            None => Ok(()),
        }
    }

    /// `verb` completes "it cannot ...".
    pub fn refusal(&self, verb: impl fmt::Display) -> Error {
        let problem = format!("this token only moves refs that match {self}, so it cannot {verb}");
        Error::forbidden(Denial::Credential, problem)
    }
}

/// With spaces between the patterns, which hold none.
impl fmt::Display for RefSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(RefPattern::as_str).collect::<Vec<_>>().join(" "))
    }
}

impl FromStr for RefSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.split(' ').map(RefPattern::from_str).collect::<Result<_>>().map(Self)
    }
}
