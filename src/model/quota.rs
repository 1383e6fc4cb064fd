//! How much of the disk an owner uses, and may use.

use std::{fmt, str::FromStr};

use super::{Error, Result};

/// An account's own setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quota {
    /// The site's, if it has one.
    Default,
    Unlimited,
    Bytes(u64),
}

impl Quota {
    /// The bytes in force, given the site's default. `None` where there is no bound.
    pub fn bytes(self, default: Option<u64>) -> Option<u64> {
        match self {
            Self::Default => default,
            Self::Unlimited => None,
            Self::Bytes(bytes) => Some(bytes),
        }
    }
}

impl fmt::Display for Quota {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Default => f.write_str("default"),
            Self::Unlimited => f.write_str("unlimited"),
            Self::Bytes(bytes) => bytes.fmt(f),
        }
    }
}

impl FromStr for Quota {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let problem = |_| Error::invalid("quota", "expected a size, `unlimited` or `default`");
        match text {
            "default" => Ok(Self::Default),
            "unlimited" => Ok(Self::Unlimited),
            digits => digits.parse().map(Self::Bytes).map_err(problem),
        }
    }
}

/// In bytes, of one repository or of several.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct DiskUsage {
    pub git: u64,
    pub lfs: u64,
    /// With releases' assets.
    pub artifacts: u64,
}

impl DiskUsage {
    pub fn total(self) -> u64 {
        self.git + self.lfs + self.artifacts
    }
}
