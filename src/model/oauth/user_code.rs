//! The short code that a user copies from a device to a browser.

use std::{fmt, str::FromStr};

use rand::seq::IndexedRandom;

use crate::model::{Error, Result};

/// No vowels, so that it spells no word, and no digits to take for letters (RFC 8628).
const LETTERS: &[u8] = b"BCDFGHJKLMNPQRSTVWXZ";
const LENGTH: usize = 8;

/// Shown as `WDJB-MJHT`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UserCode(String);

impl UserCode {
    pub fn generate() -> Self {
        let mut rng = rand::rng();
        Self(
            (0..LENGTH).filter_map(|_| LETTERS.choose(&mut rng).copied()).map(char::from).collect(),
        )
    }
}

impl FromStr for UserCode {
    type Err = Error;

    /// Takes any letter case and any punctuation.
    fn from_str(text: &str) -> Result<Self> {
        let code = text.replace(|c: char| !c.is_alphanumeric(), "").to_ascii_uppercase();
        if code.len() == LENGTH && code.bytes().all(|letter| letter.is_ascii_uppercase()) {
            return Ok(Self(code));
        }
        Err(Error::invalid("user_code", "a code has eight letters, as in WDJB-MJHT"))
    }
}

impl fmt::Display for UserCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, second) = self.0.split_at(LENGTH / 2);
        write!(f, "{first}-{second}")
    }
}
