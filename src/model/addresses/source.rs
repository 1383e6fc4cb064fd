//! The address that a repository is imported from.

use std::{fmt, path::PathBuf};

use percent_encoding::percent_decode_str;
use url::Url;

use crate::model::{Error, Result, Secret, field};

const LONGEST: usize = 2048;

/// A user name and a password or token for another host.
pub type Credentials = (String, Secret);

#[derive(Debug, PartialEq)]
pub enum Address {
    /// http, https or git, with a host and without credentials.
    Url(Url),
    Path(PathBuf),
}

impl Address {
    /// Also returns the credentials that were in it. No error repeats the text, which may hold some.
    pub fn parse(text: &str) -> Result<(Self, Option<Credentials>)> {
        let text = text.trim();
        if text.is_empty() || text.len() > LONGEST {
            return Err(bad_source(format!("the address must be 1 to {LONGEST} bytes long")));
        }
        if decoded(text).contains(char::is_control) {
            return Err(bad_source("the address must hold no control characters"));
        }
        if !text.contains("://") {
            return Ok((Self::Path(text.into()), None));
        }
        let mut url = Url::parse(text)
            .map_err(|error| bad_source(format!("the address is not a valid URL: {error}")))?;
        if let ("file", Ok(path)) = (url.scheme(), url.to_file_path()) {
            return Ok((Self::Path(path), None));
        }
        let password = decoded(url.password().unwrap_or_default());
        let credentials = (!url.username().is_empty() || !password.is_empty())
            .then(|| (decoded(url.username()), password.into()));
        // Clearing the credentials fails where there is no host.
        if !matches!(url.scheme(), "http" | "https" | "git")
            || url.set_password(None).and(url.set_username("")).is_err()
        {
            return Err(bad_source("expected an http://, https:// or git:// address with a host"));
        }
        if url.query().is_some() {
            return Err(bad_source("the address must have no query string"));
        }
        url.set_fragment(None);
        Ok((Self::Url(url), credentials))
    }

    /// Fails unless git can send `credentials` here as they are.
    pub fn check_credentials(&self, (username, password): &Credentials) -> Result<()> {
        let is_unfit = |text: &str| text.len() > LONGEST || text.contains(char::is_control);
        let problem = if !matches!(self, Self::Url(url) if url.scheme() != "git") {
            "credentials work only with an http:// or https:// address".to_owned()
        } else if is_unfit(username) || is_unfit(password.expose()) {
            format!("credentials must be up to {LONGEST} bytes long, without control characters")
        } else {
            return Ok(());
        };
        Err(Error::invalid("credentials", problem))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Url(url) => url.fmt(f),
            Self::Path(path) => path.display().fmt(f),
        }
    }
}

/// Blames the address that an import was given, or what lies there.
pub fn bad_source(message: impl Into<String>) -> Error {
    Error::invalid(field::SOURCE_ADDRESS, message)
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn an_address_reads_back_without_its_credentials(
            text in "(https?|git|ssh)://(user:hunter2@|hunter2@)?(host|\\[::1\\]|)(:1)?(/|a|%0a|%2f|#|é|\\.\\.){0,4}",
        ) {
            if let Ok((address, credentials)) = Address::parse(&text) {
                assert_eq!(credentials.is_some(), text.contains("hunter2"));
                let (again, none) = Address::parse(&address.to_string()).unwrap();
                assert!(again == address && none.is_none());
            }
        }
    }
}
