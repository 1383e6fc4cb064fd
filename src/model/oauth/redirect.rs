//! Where a client's users may be sent with a code.

use std::{fmt, str::FromStr};

use url::Url;

use crate::model::{Error, Result, field};

const MAX_COUNT: usize = 20;
const MAX_LENGTH: usize = 2000;
const LOOPBACK: [&str; 3] = ["http://127.0.0.1", "http://[::1]", "http://localhost"];

/// The addresses that a client registered. One that only uses the device flow has none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RedirectUris(Vec<String>);

impl RedirectUris {
    pub fn new(uris: Vec<String>) -> Result<Self> {
        let invalid = |problem| Err(Error::invalid(field::REDIRECT_URIS, problem));
        if uris.len() > MAX_COUNT {
            return invalid(format!("a client has at most {MAX_COUNT} redirect addresses"));
        }
        for uri in &uris {
            if uri.len() > MAX_LENGTH {
                return invalid(format!("a redirect address has at most {MAX_LENGTH} characters"));
            }
            if let Some(fault) = fault_in(uri) {
                return invalid(format!("the redirect address {uri:?} {fault}"));
            }
        }
        Ok(Self(uris))
    }

    pub fn as_slice(&self) -> &[String] {
        &self.0
    }

    /// The address to answer at. It must be a registered one to the letter, except that a native
    /// application listens on whichever loopback port is free (RFC 8252).
    pub fn resolve(&self, named: Option<&str>) -> Result<Url> {
        let invalid = |problem| Error::invalid("redirect_uri", problem);
        let uri = match (named, self.as_slice()) {
            (Some(named), known) if known.iter().any(|known| is_same(known, named)) => named,
            (Some(_), _) => {
                return Err(invalid("the application did not register this redirect_uri"));
            }
            (None, [only]) => only,
            (None, _) => return Err(invalid("the application sent no redirect_uri")),
        };
        Url::parse(uri).map_err(Error::internal)
    }
}

fn is_same(known: &str, named: &str) -> bool {
    known == named || around_port(known).is_some_and(|parts| around_port(named) == Some(parts))
}

/// What comes before and after the port of a loopback address.
fn around_port(uri: &str) -> Option<(&str, &str)> {
    let (host, rest) =
        LOOPBACK.into_iter().find_map(|host| Some((host, uri.strip_prefix(host)?)))?;
    let (port, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let is_number = |port: &str| !port.starts_with('+') && port.parse::<u16>().is_ok();
    (port.is_empty() || port.strip_prefix(':').is_some_and(is_number)).then_some((host, rest))
}

fn fault_in(uri: &str) -> Option<&'static str> {
    let is_plain = uri.bytes().all(|byte| byte.is_ascii_graphic());
    let Some(url) = Url::parse(uri).ok().filter(|_| is_plain) else {
        return Some("must be an absolute URL in ASCII, without spaces");
    };
    if url.fragment().is_some() || !url.username().is_empty() || url.password().is_some() {
        return Some("must have neither a fragment nor credentials");
    }
    let is_safe =
        url.scheme() == "https" || url.scheme().contains('.') || around_port(uri).is_some();
    (!is_safe).then_some(
        "must use https, http on 127.0.0.1, [::1] or localhost, or a scheme such as com.example.app",
    )
}

impl fmt::Display for RedirectUris {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(" "))
    }
}

impl FromStr for RedirectUris {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(text.split_ascii_whitespace().map(str::to_owned).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_loopback_port_may_differ() {
        let known: RedirectUris =
            "https://app.example/cb http://127.0.0.1:80/cb http://[::1]/cb".parse().unwrap();
        for uri in ["https://app.example/cb", "http://127.0.0.1/cb", "http://[::1]:50000/cb"] {
            assert_eq!(known.resolve(Some(uri)).unwrap().as_str(), uri);
        }
        for uri in [
            "https://app.example:8443/cb",
            "https://app.example/cb/",
            "https://app.example/cb?next=1",
            "https://app.example/x/../cb",
            "https://APP.example/cb",
            "http://localhost/cb",
            "http://127.0.0.1:1/other",
            "http://127.0.0.1:1/cb#fragment",
            "http://127.0.0.1:65536/cb",
            "http://127.0.0.1:1@app.example/cb",
            "http://127.0.0.1.app.example/cb",
        ] {
            assert!(known.resolve(Some(uri)).is_err(), "{uri}");
        }
    }
}
