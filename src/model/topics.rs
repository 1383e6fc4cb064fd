//! A repository's topics.

use std::{collections::BTreeSet, fmt, str::FromStr};

use super::{Error, Result};

const MAX_TOPICS: usize = 20;
const MAX_LENGTH: usize = 50;

/// A sorted set of valid, lower-case topics.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Topics(Vec<String>);

impl Topics {
    /// Trims, lower-cases and deduplicates `names`, and skips blank ones.
    pub fn new(names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let names: BTreeSet<String> = names
            .into_iter()
            .map(|name| name.as_ref().trim().to_ascii_lowercase())
            .filter(|name| !name.is_empty())
            .collect();
        if names.len() > MAX_TOPICS {
            let problem =
                format!("a repository has at most {MAX_TOPICS} topics, not {}", names.len());
            return Err(Error::invalid("topics", problem));
        }
        if let Some(bad) = names.iter().find(|name| !is_topic(name)) {
            let problem = format!(
                "invalid topic {bad:?}: use 1 to {MAX_LENGTH} letters, digits and hyphens, \
                 with no hyphen at either end"
            );
            return Err(Error::invalid("topics", problem));
        }
        Ok(Self(names.into_iter().collect()))
    }

    pub fn as_slice(&self) -> &[String] {
        &self.0
    }
}

fn is_topic(name: &str) -> bool {
    name.len() <= MAX_LENGTH
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        && !name.starts_with('-')
        && !name.ends_with('-')
}

/// Each topic between spaces, so that a search for `" topic "` matches whole topics only.
impl fmt::Display for Topics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, " {} ", self.0.join(" "))
    }
}

impl FromStr for Topics {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(text.split_ascii_whitespace())
    }
}
