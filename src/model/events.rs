//! The kinds of thing that happen to a repository, and the formats in which hooks tell of them.

use std::{collections::BTreeSet, fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{Action, Error, Result, access::role::vocabulary};

vocabulary! {
    #[derive(Serialize, Deserialize)]
    EventKind as "events" {
        Created = "repo:create",
        Updated = "repo:update",
        Deleted = "repo:delete",
        PreReceive = "repo:pre-receive",
        PostReceive = "repo:post-update",
        Status = "repo:status",
        Release = "repo:release",
    }
}

vocabulary! {
    /// How a hook's payloads are made.
    HookFormat as "format" {
        Query = "query",
    }
}

/// What happened to a release. Events store the names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ReleaseAction {
    Published,
    Edited,
    Unpublished,
    Deleted,
}

/// What an event keeps of a release. It has no notes, so that they go when the release does.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ReleaseChange {
    pub id: i64,
    pub tag: String,
    pub action: ReleaseAction,
}

impl EventKind {
    /// Whether it goes to a repository's webhooks, as opposed to its owner's.
    pub fn is_about_git_data(self) -> bool {
        matches!(self, Self::PreReceive | Self::PostReceive | Self::Status | Self::Release)
    }

    /// What one must be allowed in order to hear of it.
    pub fn action(self) -> Action {
        if self.is_about_git_data() { Action::ReadObjects } else { Action::ReadMetadata }
    }

    /// Its name in GraphQL. [`EventKind::as_str`] is its name in REST.
    pub fn graphql_name(self) -> &'static str {
        match self {
            Self::Created => "REPO_CREATED",
            Self::Updated => "REPO_UPDATE",
            Self::Deleted => "REPO_DELETED",
            Self::PreReceive => "GIT_PRE_RECEIVE",
            Self::PostReceive => "GIT_POST_RECEIVE",
            Self::Status => "COMMIT_STATUS",
            Self::Release => "RELEASE",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EventKinds(pub BTreeSet<EventKind>);

impl fmt::Display for EventKinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(|kind| kind.as_str()).collect::<Vec<_>>().join(" "))
    }
}

impl FromStr for EventKinds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.split_ascii_whitespace().map(str::parse).collect::<Result<_>>().map(Self)
    }
}
