//! A token's set of scopes, and the spellings that people use for it.

use std::{fmt, str::FromStr};

use super::scope::AREAS;
use crate::model::{Error, Result, Scope};

/// A set of scopes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scopes(u16);

impl Scopes {
    pub const NONE: Self = Self(0);
    /// All four areas at RO: `repo:read`, and what anonymous callers have.
    pub const READ: Self = Self::NONE
        .with(Scope::ProfileRead)
        .with(Scope::RepositoriesRead)
        .with(Scope::ObjectsRead)
        .with(Scope::AclsRead);
    pub const REPO_WRITE: Self =
        Self::READ.with(Scope::RepositoriesWrite).with(Scope::ObjectsWrite).with(Scope::AclsWrite);
    /// All four areas at RW: everything short of `admin`.
    pub const FULL: Self = Self::REPO_WRITE.with(Scope::ProfileWrite);

    pub fn area_names() -> [&'static str; 4] {
        AREAS.map(|(name, ..)| name)
    }

    pub const fn with(self, scope: Scope) -> Self {
        Self(self.0 | scope.bits())
    }

    pub fn shared_with(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn has(self, scope: Scope) -> bool {
        self.0 & scope.bits() == scope.bits()
    }

    /// The strongest scope held in each area.
    pub fn iter(self) -> impl Iterator<Item = Scope> {
        let areas = AREAS.into_iter().filter_map(move |(_, _, read, write)| {
            [write, read].into_iter().find(|scope| self.has(*scope))
        });
        areas.chain(self.has(Scope::Admin).then_some(Scope::Admin))
    }

    /// Every name that a client may look for: the short spellings that hold, then the scopes.
    pub fn spellings(self) -> Vec<&'static str> {
        let holds = |word: &&str| Self::parse_word(word).is_some_and(|it| self.0 & it.0 == it.0);
        let short = ["repo:read", "repo:write", "user:read", "user:write"];
        short.into_iter().filter(holds).chain(self.iter().map(Scope::as_str)).collect()
    }

    /// Fails with the first of `needed` that this set lacks.
    pub fn require_all(self, needed: Self) -> Result<()> {
        match needed.iter().find(|scope| !self.has(*scope)) {
            Some(missing) => Err(Error::InsufficientScope(missing)),
            None => Ok(()),
        }
    }

    fn parse_word(word: &str) -> Option<Self> {
        let word = word.to_ascii_uppercase();
        let word = word.strip_prefix("GIT.SR.HT/").unwrap_or(&word);
        if word == "ADMIN" {
            return Some(Self::NONE.with(Scope::Admin));
        }
        let (area, kind) = word.split_once(':').unwrap_or((word, "RO"));
        let writes = match kind {
            "RO" | "READ" => false,
            "RW" | "WRITE" => true,
            _ => return None,
        };
        if word.starts_with("REPO:") {
            return Some(if writes { Self::REPO_WRITE } else { Self::READ });
        }
        let (_, _, read, write) = AREAS
            .into_iter()
            .find(|(name, legacy, ..)| area == *name || area.eq_ignore_ascii_case(legacy))?;
        Some(Self::NONE.with(if writes { write } else { read }))
    }
}

impl FromStr for Scopes {
    type Err = Error;

    /// Takes every spelling, in any letter case, separated by spaces or commas.
    fn from_str(text: &str) -> Result<Self> {
        let mut words =
            text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
        words.try_fold(Self::NONE, |all, word| match Self::parse_word(word) {
            Some(more) => Ok(Self(all.0 | more.0)),
            None => Err(Error::invalid(
                "scopes",
                format!(
                    "unknown scope {word:?}: use PROFILE, REPOSITORIES, OBJECTS or ACLS \
                     with :RO or :RW, or repo:read, repo:write or admin"
                ),
            )),
        })
    }
}

impl fmt::Display for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(Scope::as_str).collect::<Vec<_>>().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_maps_onto_the_four_areas() {
        for (spelling, means) in [
            ("", ""),
            ("git.sr.ht/OBJECTS:RO", "OBJECTS:RO"),
            ("OBJECTS", "OBJECTS:RO"),
            ("objects:rw, OBJECTS:RO", "OBJECTS:RW"),
            ("repo:read", "PROFILE:RO REPOSITORIES:RO OBJECTS:RO ACLS:RO"),
            ("repo:write admin", "PROFILE:RO REPOSITORIES:RW OBJECTS:RW ACLS:RW admin"),
            ("info:write data:read", "REPOSITORIES:RW OBJECTS:RO"),
            ("access:read user:write", "PROFILE:RW ACLS:RO"),
        ] {
            assert_eq!(spelling.parse::<Scopes>().unwrap().to_string(), means, "{spelling}");
        }
    }

    #[test]
    fn an_unknown_scope_is_named() {
        for word in ["repo", "OBJECTS:RX", "gist:read", "admin:write"] {
            assert!(word.parse::<Scopes>().unwrap_err().to_string().contains(word));
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn scopes_read_back_from_either_way_of_writing_them(
            text in "((git.sr.ht/)?(OBJECTS|acls|PROFILE|repo|info|user|admin|é)(:RO|:rw|:read|:write|:)?[ ,\t]){0,4}",
        ) {
            match text.parse::<Scopes>() {
                Ok(scopes) => {
                    assert_eq!(scopes.to_string().parse().ok(), Some(scopes));
                    assert_eq!(scopes.spellings().join(", ").parse().ok(), Some(scopes));
                    assert_eq!(scopes.has(Scope::Admin), text.contains("admin"));
                }
                Err(error) => assert!(matches!(error, Error::Invalid { field: "scopes", .. })),
            }
        }
    }
}
