//! A type for each kind of id, so that mixing them up does not compile.

use std::{collections::BTreeSet, fmt, num::ParseIntError, str::FromStr, sync::LazyLock};

use data_encoding::{Encoding, Specification};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Error;

macro_rules! row_id {
    ($(#[$doc:meta] $name:ident),* $(,)?) => {$(
        #[$doc]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub i64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

row_id! {
    /// A user or an organization.
    AccountId,
    /// A repository's row. Never reused.
    RepoId,
    /// A team's row.
    TeamId,
    /// A token's row, as opposed to its secret.
    TokenId,
}

/// The repositories that a token is limited to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RepoSet(BTreeSet<RepoId>);

impl RepoSet {
    pub fn contains(&self, repo: RepoId) -> bool {
        self.0.contains(&repo)
    }

    pub fn iter(&self) -> impl Iterator<Item = RepoId> {
        self.0.iter().copied()
    }
}

impl FromIterator<RepoId> for RepoSet {
    fn from_iter<I: IntoIterator<Item = RepoId>>(ids: I) -> Self {
        Self(ids.into_iter().collect())
    }
}

impl fmt::Display for RepoSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(|id| id.to_string()).collect::<Vec<_>>().join(" "))
    }
}

impl FromStr for RepoSet {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        text.split_ascii_whitespace().map(|id| id.parse().map(RepoId)).collect()
    }
}

/// A UUIDv7 in sourcehut's spelling: 26 characters of lower-case Crockford base32.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Rid(Uuid);

static CROCKFORD: LazyLock<Encoding> = LazyLock::new(|| {
    let mut spec = Specification::new();
    spec.symbols.push_str("0123456789abcdefghjkmnpqrstvwxyz");
    spec.encoding().expect("32 distinct symbols make an encoding")
});

impl Rid {
    pub fn generate() -> Self {
        Self(Uuid::now_v7())
    }
}

impl fmt::Display for Rid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        CROCKFORD.encode_write(self.0.as_bytes(), f)
    }
}

impl FromStr for Rid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bytes = CROCKFORD.decode(text.to_ascii_lowercase().as_bytes()).ok();
        bytes
            .and_then(|bytes| Uuid::from_slice(&bytes).ok())
            .map(Self)
            .ok_or_else(|| Error::invalid("rid", "a rid is 26 characters of Crockford base32"))
    }
}

impl From<Rid> for String {
    fn from(rid: Rid) -> Self {
        rid.to_string()
    }
}

impl TryFrom<String> for Rid {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rid_is_spelled_as_sourcehut_spells_it() {
        let rid: Rid = "06dy9xv97nwfs07btfsgbqek94".parse().unwrap();
        assert_eq!(rid.0.to_string(), "019be4f7-693d-78fc-80eb-d3f305ddd349");
        assert_eq!(rid.to_string(), "06dy9xv97nwfs07btfsgbqek94");
    }
}
