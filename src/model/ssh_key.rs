//! Public SSH keys, read as people paste them.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use russh::keys::{HashAlg, PublicKey, ssh_key::public::KeyData};

use super::{Error, Result, text};

const MAX_TEXT: usize = 16 * 1024;
const RSA_BITS: RangeInclusive<u32> = 2048..=8192;

/// It displays as a line of `authorized_keys`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SshKey {
    kind: String,
    base64: String,
    comment: Option<String>,
    fingerprint: String,
}

impl SshKey {
    /// What a key is looked up by, spelled as `ssh-keygen -l` spells it.
    pub fn fingerprint_of(key: &PublicKey) -> String {
        key.fingerprint(HashAlg::Sha256).to_string()
    }

    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// Such as `ssh-ed25519`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    pub fn comment(&self) -> Option<&str> {
        self.comment.as_deref()
    }
}

impl FromStr for SshKey {
    type Err = Error;

    fn from_str(pasted: &str) -> Result<Self> {
        let mut words = only_line(pasted)?.split_whitespace();
        let (kind, base64) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let key = PublicKey::from_openssh(&format!("{kind} {base64}")).map_err(|_| {
            invalid(
                "this is not a whole public SSH key; give the line in a .pub file, such as \
                 \"ssh-ed25519 AAAA... comment\", with no options before it",
            )
        })?;
        require_usable(key.key_data())?;
        let comment = words.collect::<Vec<_>>().join(" ").replace(char::is_control, "");
        let comment = text::optional("comment", Some(&comment), text::MAX_LINE)
            .map_err(|error| error.for_field("key"))?;
        let fingerprint = Self::fingerprint_of(&key);
        Ok(Self { kind: kind.to_owned(), base64: base64.to_owned(), comment, fingerprint })
    }
}

impl fmt::Display for SshKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind, self.base64)?;
        self.comment.iter().try_for_each(|comment| write!(f, " {comment}"))
    }
}

/// No message quotes the text, which may be a secret.
fn only_line(pasted: &str) -> Result<&str> {
    if pasted.contains("PRIVATE KEY-----") || pasted.contains("PuTTY-User-Key-File") {
        return Err(invalid(
            "this is a private key, which must stay secret; give the public key, from the file \
             whose name ends in .pub",
        ));
    }
    if pasted.contains("BEGIN SSH2 PUBLIC KEY") {
        return Err(invalid("this key is in the SSH2 format; convert it with `ssh-keygen -i`"));
    }
    text::check("key", pasted, MAX_TEXT)?;
    let lines = pasted.trim_start_matches('\u{feff}').lines().map(str::trim);
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    match (lines.next(), lines.next()) {
        (Some(line), None) => Ok(line),
        (None, _) => Err(invalid("the key is empty; give the line in a .pub file")),
        (Some(_), Some(_)) => Err(invalid("this is several lines; give one key, on one line")),
    }
}

fn require_usable(key: &KeyData) -> Result<()> {
    match key {
        KeyData::Rsa(rsa) if !RSA_BITS.contains(&rsa.key_size()) => Err(invalid(format!(
            "this RSA key has {} bits; it needs {} to {}",
            rsa.key_size(),
            RSA_BITS.start(),
            RSA_BITS.end()
        ))),
        KeyData::Rsa(_)
        | KeyData::Ecdsa(_)
        | KeyData::Ed25519(_)
        | KeyData::SkEcdsaSha2NistP256(_)
        | KeyData::SkEd25519(_) => Ok(()),
        _ => Err(invalid("this type of key is not supported; use Ed25519, ECDSA or RSA")),
    }
}

fn invalid(problem: impl Into<String>) -> Error {
    Error::invalid("key", problem)
}
