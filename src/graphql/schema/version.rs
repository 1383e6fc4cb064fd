//! What the server says about itself.

use async_graphql::SimpleObject;

use super::scalars::Time;
use crate::forge::Forge;

/// The server's version. A later one never breaks a query that works today.
#[derive(SimpleObject)]
pub struct Version {
    /// The first number of the version.
    major: u32,
    /// The second number of the version.
    minor: u32,
    /// The third number of the version.
    patch: u32,
    /// The whole version, as text.
    build_version: &'static str,
    /// When the binary was built, in RFC 3339.
    build_date: String,
    /// When this version of the API stops working. Null, since none is due to.
    deprecation_date: Option<Time>,
    /// Which optional parts of the API work here.
    features: Features,
    /// How this server is set up.
    settings: Settings,
}

/// The parts of the API that sourcehut lets an operator leave out. This server has them all.
#[derive(SimpleObject)]
struct Features {
    /// Whether artifacts can be uploaded.
    artifacts: bool,
    /// Whether `codeSearch` works.
    code_search: bool,
}

/// What a client needs to know of the server's settings.
#[derive(SimpleObject)]
struct Settings {
    /// The user name in SSH addresses. Empty where SSH is not served.
    ssh_user: String,
}

impl Version {
    pub fn current(forge: &Forge) -> Self {
        let ssh_user = forge.urls().ssh.as_ref().map_or("", |ssh| ssh.user()).to_owned();
        let number = |digits: &str| digits.parse().unwrap_or_default();
        Self {
            major: number(env!("CARGO_PKG_VERSION_MAJOR")),
            minor: number(env!("CARGO_PKG_VERSION_MINOR")),
            patch: number(env!("CARGO_PKG_VERSION_PATCH")),
            build_version: env!("CARGO_PKG_VERSION"),
            build_date: crate::model::build_date(),
            deprecation_date: None,
            features: Features { artifacts: true, code_search: true },
            settings: Settings { ssh_user },
        }
    }
}
