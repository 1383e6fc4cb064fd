//! Random bearer secrets, and the hashes that are stored in their place.

use std::fmt;

use data_encoding::HEXLOWER;
use sha2::{Digest, Sha256};

/// Text that grants access. `Debug` hides it, so it cannot reach a log by accident.
#[derive(Clone)]
pub struct Secret(String);

impl Secret {
    /// 192 random bits behind a `prefix` that secret scanners can look for.
    pub fn generate(prefix: &str) -> Self {
        Self(format!("{prefix}{}", HEXLOWER.encode(&rand::random::<[u8; 24]>())))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    /// A fast hash is enough: unlike a password, a generated secret cannot be guessed.
    pub fn hash(&self) -> SecretHash {
        SecretHash(HEXLOWER.encode(&Sha256::digest(&self.0)))
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

/// A secret's SHA-256, in hex.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SecretHash(pub String);
