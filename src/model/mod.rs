//! Validated values and rules: names, ids, addresses, limits, the access rules and the error type.
//!
//! It does no I/O and uses no other folder. Every other layer builds on it.

mod access;
mod addresses;
mod cause;
mod check_state;
mod client;
mod error;
mod events;
pub mod field;
mod ids;
mod lfs;
mod limits;
mod names;
pub mod oauth;
mod page;
mod purge_count;
mod quota;
mod ref_pattern;
mod ref_rule;
mod ref_set;
mod search_query;
mod secret;
mod ssh_key;
pub mod text;
mod time;
mod topics;

pub use self::{
    access::{
        action::Action,
        relationship::{Relationship, RoleSource},
        rights::{CredentialKind, RepoAccess, Rights},
        role::{
            AccountKind, BaseRole, FollowKind, OrgRole, RepoStatus, Role, Visibility, WatchLevel,
        },
        scope::Scope,
        scopes::Scopes,
    },
    addresses::{
        source::{Address, Credentials, bad_source},
        ssh_url::SshUrl,
        urls::{Bases, LinkBase, Urls, is_open_web_url},
    },
    cause::WithPath,
    check_state::CheckState,
    client::{Client, network_of},
    error::{Conflict, Denial, Error, Result},
    events::{EventKind, EventKinds, HookFormat, ReleaseAction, ReleaseChange},
    ids::{AccountId, RepoId, RepoSet, Rid, TeamId, TokenId},
    lfs::{LfsGrant, LfsOid, LfsOperation, LfsPointer},
    limits::{Limit, Limits},
    names::{AccountName, Email, RepoName, TeamName, lookup_key, without_git_suffix},
    page::{Page, PageSize},
    purge_count::PurgeCount,
    quota::{DiskUsage, Quota},
    ref_pattern::RefPattern,
    ref_rule::{AllowedTeam, AllowedUser, RefRule},
    ref_set::RefSet,
    search_query::{Case, SearchQuery, Subject, Term, bad_query},
    secret::{Secret, SecretHash},
    ssh_key::SshKey,
    time::{Clock, Timestamp, build_date},
    topics::Topics,
};
