//! What the shared middleware needs to know of a route. The router that owns the route says it.

use axum::Router;

use super::App;

/// The `interface` label that requests are counted under in the metrics.
#[derive(Clone, Copy)]
pub enum Interface {
    Graphql,
    Rest,
    OAuth,
    Git,
    Other,
}

impl Interface {
    pub fn label(self) -> &'static str {
        match self {
            Self::Graphql => "graphql",
            Self::Rest => "rest",
            Self::OAuth => "oauth",
            Self::Git => "git",
            Self::Other => "other",
        }
    }
}

/// Where credentials may come from, besides the `Authorization` header and the cookie of a request
/// from our own origin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExtraCredentials {
    None,
    /// `?token=`, which Gogs' clients send.
    QueryToken,
    /// The cookie of a plain download, which has no `Origin`.
    DownloadCookie,
    /// That cookie, and what `git-lfs-authenticate` gave out for the repository in the path.
    Lfs,
}

/// The rate limit that a request counts against.
#[derive(Clone, Copy)]
pub enum Allowance {
    Requests,
    /// git-lfs makes a request or two for each object, however small.
    LfsTransfers,
}

/// Routes that the middleware treats alike.
pub struct RouteGroup {
    pub router: Router<App>,
    pub interface: Interface,
    pub extra_credentials: ExtraCredentials,
    pub allowance: Allowance,
    /// Whether scripts on other origins may read the responses.
    pub allows_cors: bool,
}

impl RouteGroup {
    pub fn new(interface: Interface, router: Router<App>) -> Self {
        Self {
            router,
            interface,
            extra_credentials: ExtraCredentials::None,
            allowance: Allowance::Requests,
            allows_cors: true,
        }
    }

    pub fn accepting(self, extra_credentials: ExtraCredentials) -> Self {
        Self { extra_credentials, ..self }
    }

    pub fn charging(self, allowance: Allowance) -> Self {
        Self { allowance, ..self }
    }

    pub fn without_cors(self) -> Self {
        Self { allows_cors: false, ..self }
    }
}
