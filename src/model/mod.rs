//! Values and rules that need no I/O. Every other layer builds on these.

mod access;
mod error;
mod events;
mod ids;
mod limits;
pub mod markup;
mod names;
mod network;
pub mod oauth;
mod page;
mod role;
mod scope;
mod secret;
mod source;
pub mod text;
mod time;
mod topics;
mod urls;

pub use access::{Action, CredentialKind, Rights, Standing, Ties};
pub use error::{Conflict, Denial, Error, Result};
pub use events::{EventKind, EventKinds};
pub use ids::{AccountId, RepoId, RepoSet, Rid, TokenId};
pub use limits::{Limit, Limits};
pub use names::{AccountName, Email, RepoName, lookup_key};
pub use network::network_of;
pub use page::{Page, PageSize};
pub use role::{AccountKind, FollowKind, OrgRole, RepoStatus, Role, Visibility, WatchLevel};
pub use scope::{Scope, Scopes};
pub use secret::{Secret, SecretHash};
pub use source::{Address, Credentials, bad_source};
pub use time::{Clock, Timestamp, build_date};
pub use topics::Topics;
pub use urls::Urls;
