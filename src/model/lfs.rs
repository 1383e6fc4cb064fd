//! Git LFS's operations and ids, and the pointer files that git holds in place of large ones.

use std::{fmt, str::FromStr, time::Duration};

use data_encoding::HEXLOWER;
use serde::{Deserialize, Serialize};

use super::{Error, RepoId, Timestamp};

/// The present name of the format, and two earlier ones that git-lfs still reads.
const VERSIONS: [&str; 3] = [
    "https://git-lfs.github.com/spec/v1",
    "https://hawser.github.com/spec/v1",
    "http://git-media.io/v/2",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LfsOperation {
    Download,
    /// Locks are also taken and removed under this one.
    Upload,
}

impl fmt::Display for LfsOperation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Download => "download",
            Self::Upload => "upload",
        })
    }
}

/// What a credential from `git-lfs-authenticate` is good for.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct LfsGrant {
    /// `None` for one that the push is about to create.
    pub repo: Option<RepoId>,
    pub operation: LfsOperation,
    pub expires: Timestamp,
}

impl LfsGrant {
    pub fn time_left(self, now: Timestamp) -> Duration {
        (self.expires.to_utc() - now.to_utc()).to_std().unwrap_or_default()
    }
}

/// The SHA-256 of an LFS object's content.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LfsOid(pub [u8; 32]);

impl fmt::Display for LfsOid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        HEXLOWER.encode_write(&self.0, f)
    }
}

impl FromStr for LfsOid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bytes = HEXLOWER.decode(text.as_bytes()).ok();
        bytes.and_then(|bytes| bytes.try_into().ok()).map(Self).ok_or_else(|| {
            Error::invalid("oid", "an oid is a SHA-256 in 64 lower-case hexadecimal digits")
        })
    }
}

/// What a pointer file says of its object. Anybody can write one, so it proves nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LfsPointer {
    pub oid: LfsOid,
    /// At most `i64::MAX`.
    pub size: u64,
}

impl LfsPointer {
    /// git-lfs takes no longer file for a pointer.
    pub const LONGEST_FILE: usize = 1023;

    /// Like git-lfs, it overlooks blank lines and carriage returns, and takes no unknown key.
    pub fn parse(file: &[u8]) -> Option<Self> {
        if file.len() > Self::LONGEST_FILE {
            return None;
        }
        let mut lines = str::from_utf8(file).ok()?.trim().lines().filter(|line| !line.is_empty());
        lines.next()?.strip_prefix("version ").filter(|version| VERSIONS.contains(version))?;
        let oid = lines.find(|line| !is_extension(line))?.strip_prefix("oid sha256:")?;
        let size: i64 = lines.next()?.strip_prefix("size ")?.parse().ok()?;
        let pointer = Self { oid: oid.parse().ok()?, size: size.try_into().ok()? };
        lines.next().is_none().then_some(pointer)
    }
}

/// Such as `ext-0-name sha256:…`, which gives the hash from before a client's own filter.
fn is_extension(line: &str) -> bool {
    line.split_once(" sha256:").is_some_and(|(key, hash)| {
        matches!(key.as_bytes(), [b'e', b'x', b't', b'-', b'0'..=b'9', b'-', _, ..])
            && hash.parse::<LfsOid>().is_ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_pointer_is_read_back_and_a_longer_text_is_none(
            hash: [u8; 32],
            size in 0..=i64::MAX.cast_unsigned(),
            more in "[!-~][ -~]{0,9}",
        ) {
            let oid = LfsOid(hash);
            let file = format!("version {}\noid sha256:{oid}\nsize {size}\n", VERSIONS[0]);
            assert_eq!(LfsPointer::parse(file.as_bytes()), Some(LfsPointer { oid, size }));
            assert_eq!(LfsPointer::parse(format!("{file}{more}").as_bytes()), None);
            assert_eq!(LfsPointer::parse(format!("{more}{file}").as_bytes()), None);
        }
    }
}
