//! Names that have passed their rules.

use std::{fmt, str::FromStr};

use super::{Error, Result, text};

const MAX_ACCOUNT_NAME: usize = 39;
const MAX_REPO_NAME: usize = 99;
const MAX_TEAM_NAME: usize = 64;

/// First path segments that belong to the server. The others (`-`, `.well-known`) are not valid names.
const RESERVED_ACCOUNT_NAMES: [&str; 8] =
    ["api", "gogs", "graphiql", "graphql", "healthz", "metrics", "oauth2", "query"];
const RESERVED_REPO_NAMES: [&str; 6] = ["branches", "head", "hooks", "info", "objects", "refs"];

/// The form in which names are compared. `None` for text that no name could equal, which therefore
/// never reaches the database.
pub fn lookup_key(name: &str) -> Option<String> {
    let name = name.strip_prefix('~').unwrap_or(name);
    (name.len() <= MAX_REPO_NAME && name.bytes().all(is_name_byte))
        .then(|| name.to_ascii_lowercase())
}

/// The name in the last segment of a repository's address, which may end in `.git`.
pub fn without_git_suffix(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, suffix)) if suffix.eq_ignore_ascii_case("git") => stem,
        _ => name,
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-')
}

/// The rule that `name` breaks, among those that all names share. `first` is
/// what it may start with besides a letter or a digit.
fn broken_rule(name: &str, max: usize, first: &[char], reserved: &[&str]) -> Option<String> {
    let key = name.to_ascii_lowercase();
    let rule = if !name.bytes().all(is_name_byte) {
        "may hold only the letters a to z, digits, '.', '_' and '-'"
    } else if name.is_empty() || name.len() > max {
        return Some(format!("must have 1 to {max} characters"));
    } else if !name.starts_with(|c: char| c.is_ascii_alphanumeric() || first.contains(&c)) {
        let others = first.iter().map(|other| format!(", or '{other}'"));
        return Some(format!("must start with a letter or a digit{}", String::from_iter(others)));
    } else if name.ends_with(['.', '-']) {
        "must end with a letter, a digit or '_'"
    } else if name.contains("..") {
        "must not contain '..'"
    } else if key.ends_with(".git") {
        "must not end in '.git'"
    } else if reserved.contains(&key.as_str()) {
        "is reserved"
    } else {
        return None;
    };
    Some(rule.to_owned())
}

macro_rules! name {
    ($(#[$doc:meta])* $name:ident, $noun:literal, $max:expr, $first:expr, $reserved:expr) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq)]
        pub struct $name(String);

        impl $name {
            /// What must be unique: the name without regard to case.
            pub fn key(&self) -> String {
                self.0.to_ascii_lowercase()
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                match broken_rule(name, $max, &$first, &$reserved) {
                    Some(rule) => Err(Error::invalid("name", format!("the {} name {name:?} {rule}", $noun))),
                    None => Ok(Self(name.to_owned())),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }
    };
}

name! {
    /// The name of a user or an organization.
    AccountName, "account", MAX_ACCOUNT_NAME, [], RESERVED_ACCOUNT_NAMES
}

name! {
    /// The name of a repository, without its owner.
    RepoName, "repository", MAX_REPO_NAME, ['.', '_'], RESERVED_REPO_NAMES
}

name! {
    /// The name of a team, without its organization.
    TeamName, "team", MAX_TEAM_NAME, [], []
}

/// Text that has the shape of an email address.
#[derive(Debug, Clone)]
pub struct Email(String);

impl FromStr for Email {
    type Err = Error;

    fn from_str(address: &str) -> Result<Self> {
        let address = address.trim();
        text::check("email", address, text::MAX_LINE)?;
        let has_parts =
            address.split_once('@').is_some_and(|(a, b)| !a.is_empty() && !b.is_empty());
        let is_odd = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '<' | '>');
        if !has_parts || address.contains(is_odd) {
            return Err(Error::invalid("email", format!("{address:?} is not an email address")));
        }
        Ok(Self(address.to_owned()))
    }
}

impl From<Email> for String {
    fn from(email: Email) -> Self {
        email.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_name_that_passes_is_found_and_is_one_plain_segment(text in "([aZ0._~/é -]|\\.git){0,6}") {
            if let Ok(name) = text.parse::<RepoName>() {
                assert_eq!(lookup_key(&text), Some(name.key()));
                assert!(!text.contains(['/', ' ']) && !matches!(&*text, "." | "..") && !text.ends_with(".git"));
            }
        }
    }
}
