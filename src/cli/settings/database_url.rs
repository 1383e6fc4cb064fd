//! Reading `database-url`. Not left to clap, which would print the value, password and all.

use percent_encoding::percent_decode_str;
use url::{ParseError, Url};

use crate::model::{Error, Result};

pub fn parse(text: &str) -> Result<Url> {
    let invalid = |problem| Error::invalid("database-url", format!("database-url {problem}"));
    let is_postgres = |scheme| matches!(scheme, "postgres" | "postgresql");
    let Some((_, rest)) = text.trim().split_once("://").filter(|(scheme, _)| is_postgres(*scheme))
    else {
        return Err(invalid("must start with postgres://; leave it out for SQLite".to_owned()));
    };
    let parsed = match Url::parse(text) {
        Err(ParseError::EmptyHost) => without_host(rest),
        other => other,
    };
    parsed.map_err(|error| {
        invalid(format!("is malformed: {error}; name one host, and percent-encode the password"))
    })
}

/// libpq takes a user or a port without a host, as in `user@/db?host=/run/postgresql`. A URL cannot
/// hold that, so they become the parameters that mean the same.
fn without_host(after_scheme: &str) -> Result<Url, ParseError> {
    let authority = after_scheme.split(['/', '?']).next().unwrap_or_default();
    let (login, rest) = after_scheme.split_at(authority.rfind('@').map_or(0, |at| at + 1));
    let given = Url::parse(&format!("postgres://{login}placeholder{rest}"))?;
    let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let parameters = [
        ("user", decoded(given.username())),
        ("password", decoded(given.password().unwrap_or_default())),
        ("port", given.port().map(|port| port.to_string()).unwrap_or_default()),
    ];
    let mut url = Url::parse(&format!("postgres://{}", given.path()))?;
    url.query_pairs_mut()
        .extend_pairs(parameters.iter().filter(|(_, value)| !value.is_empty()))
        .extend_pairs(given.query_pairs());
    Ok(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_without_a_host_moves_to_the_parameters() {
        for (text, expected) in [
            ("postgres://u@/db?host=/run/pg", "postgres:///db?user=u&host=%2Frun%2Fpg"),
            ("postgresql://u:a+%40@:5433/db", "postgres:///db?user=u&password=a%2B%40&port=5433"),
            ("postgres://u@db/x", "postgres://u@db/x"),
        ] {
            assert_eq!(parse(text).unwrap().as_str(), expected);
        }
    }
}
