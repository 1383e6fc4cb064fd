//! The address at which users reach git over SSH.

use std::str::FromStr;

use url::Url;

use crate::model::{Error, Result};

const DEFAULT_USER: &str = "git";

#[derive(Debug, Clone)]
pub struct SshUrl {
    user: String,
    /// With the port, unless that is SSH's usual one.
    host: String,
}

impl FromStr for SshUrl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let url = Url::parse(text).ok()?;
            let is_plain = url.scheme() == "ssh"
                && matches!(url.path(), "" | "/")
                && url.password().or(url.query()).or(url.fragment()).is_none();
            let name = url.host_str().filter(|_| is_plain)?;
            let host = match url.port() {
                None | Some(22) => name.to_owned(),
                Some(port) => format!("{name}:{port}"),
            };
            let user = Some(url.username()).filter(|user| !user.is_empty());
            Some(Self { user: user.unwrap_or(DEFAULT_USER).to_owned(), host })
        };
        parse().ok_or_else(|| {
            Error::invalid("ssh-url", "expected an address such as ssh://git@git.example.org:2222")
        })
    }
}

impl SshUrl {
    pub fn user(&self) -> &str {
        &self.user
    }

    pub fn repository(&self, full_name: &str) -> String {
        format!("ssh://{}@{}/{full_name}.git", self.user, self.host)
    }
}
