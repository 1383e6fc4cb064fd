//! The one error type. Each edge renders it in its own dialect.

use std::{error::Error as StdError, fmt::Display, io, sync::Arc};

use super::{
    Limit, Scope,
    cause::{self, Cause, WithContext},
};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed. The `Display` text is safe to show to the caller.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Unauthenticated(&'static str),
    #[error("the token lacks the required scope {0}")]
    InsufficientScope(Scope),
    #[error("{message}")]
    Forbidden { denial: Denial, message: String },
    /// Names the kind of thing that is missing. For a repository it never says more, so that a
    /// hidden one and a missing one read alike.
    #[error("{0} not found")]
    NotFound(String),
    /// `field` names the input at fault. Where the edges differ, it is one of [`super::field`].
    #[error("{message}")]
    Invalid { field: &'static str, message: String },
    #[error("{message}")]
    Conflict { reason: Conflict, message: String },
    /// A merge that git cannot finish by itself.
    #[error("{message}")]
    MergeConflict { paths: Arc<[String]>, message: String },
    #[error("{message}")]
    LimitExceeded { limit: Limit, message: String },
    /// A transient fault, such as a full disk. The source is for the log alone.
    #[error("{what}; try again later")]
    Unavailable { what: Arc<str>, source: Arc<dyn StdError + Send + Sync> },
    /// The source is for the log alone.
    #[error("internal error; the server's log has the cause under this request's id")]
    Internal { source: Arc<dyn StdError + Send + Sync> },
}

/// Which rule refused a caller who can see the thing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Denial {
    /// The caller's role is too low.
    Role,
    /// The caller is not a member of the organization.
    Outsider,
    /// The credential is of a kind that may not do this, whatever its scopes.
    Credential,
    Archived,
    /// The user's email address is not verified.
    Unverified,
    /// The repository's rule with this pattern.
    RefRule(String),
    /// Any other rule of the site or of an organization.
    Policy,
}

/// The state that a request collided with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conflict {
    NameTaken,
    KeyTaken,
    Diverged,
    RefChanged,
    NotReady,
    MoreVisible,
    LastOwner,
    LastAdmin,
    OwnsRepositories,
    NotAFork,
    NotAMirror,
    NoBranch,
    PatchFailed,
    UnrelatedHistories,
    /// The server's git lacks a command.
    GitTooOld,
    /// The events after a cursor are no longer kept.
    CursorExpired,
    /// A cursor is from after the backup that the server was restored from.
    CursorAhead,
}

impl Conflict {
    /// The stable name that clients match on.
    pub fn code(self) -> &'static str {
        match self {
            Self::NameTaken => "NAME_TAKEN",
            Self::KeyTaken => "KEY_TAKEN",
            Self::Diverged => "DIVERGED",
            Self::RefChanged => "REF_CHANGED",
            Self::NotReady => "NOT_READY",
            Self::MoreVisible => "MORE_VISIBLE",
            Self::LastOwner => "LAST_OWNER",
            Self::LastAdmin => "LAST_ADMIN",
            Self::OwnsRepositories => "OWNS_REPOSITORIES",
            Self::NotAFork => "NOT_A_FORK",
            Self::NotAMirror => "NOT_A_MIRROR",
            Self::NoBranch => "NO_BRANCH",
            Self::PatchFailed => "PATCH_FAILED",
            Self::UnrelatedHistories => "UNRELATED_HISTORIES",
            Self::GitTooOld => "GIT_TOO_OLD",
            Self::CursorExpired => "CURSOR_EXPIRED",
            Self::CursorAhead => "CURSOR_AHEAD",
        }
    }
}

impl Error {
    pub fn sign_in_required() -> Self {
        Self::Unauthenticated("authentication required: send a token in the Authorization header")
    }

    pub fn forbidden(denial: Denial, message: impl Display) -> Self {
        Self::Forbidden { denial, message: format!("access denied: {message}") }
    }

    pub fn not_found(what: impl Into<String>) -> Self {
        Self::NotFound(what.into())
    }

    pub fn invalid(field: &'static str, message: impl Into<String>) -> Self {
        Self::Invalid { field, message: message.into() }
    }

    pub fn conflict(reason: Conflict, message: impl Into<String>) -> Self {
        Self::Conflict { reason, message: message.into() }
    }

    /// `problem` says what was too much; the setting that allows more is appended.
    pub fn limit(limit: Limit, problem: impl Display) -> Self {
        Self::LimitExceeded { limit, message: format!("{problem} (limit: {})", limit.setting()) }
    }

    pub fn too_much_output(max: u64) -> Self {
        let problem = format!("the response would be over {max} bytes; ask for less at a time");
        Self::limit(Limit::Output, problem)
    }

    pub fn unavailable(what: &str, source: impl Into<Cause>) -> Self {
        Self::Unavailable { what: what.into(), source: Arc::from(source.into()) }
    }

    pub fn internal(source: impl Into<Cause>) -> Self {
        Self::Internal { source: Arc::from(source.into()) }
    }

    /// `context` says what failed, as in "cannot open the database".
    pub fn internal_with(context: impl Display, source: impl Into<Cause>) -> Self {
        Self::internal(WithContext::new(context, source))
    }

    /// Gives the field an edge's own name, also in a message that begins with the field.
    pub fn with_field_name(self, name: &'static str) -> Self {
        let Self::Invalid { field, message } = self else { return self };
        match message.strip_prefix(field) {
            Some(rest) if rest.starts_with(' ') => Self::invalid(name, format!("{name}{rest}")),
            _ => Self::invalid(name, message),
        }
    }

    /// Blames another input field, for a value that goes by several names.
    pub fn for_field(self, field: &'static str) -> Self {
        match self {
            Self::Invalid { message, .. } => Self::Invalid { field, message },
            other => other,
        }
    }

    /// Blames `to` where it blamed `from`.
    pub fn renaming(self, from: &str, to: &'static str) -> Self {
        match self {
            Self::Invalid { field, .. } if field == from => self.for_field(to),
            other => other,
        }
    }

    /// Writes the cause to the log if the fault is the server's. Called where an error is shown.
    pub fn logged(self) -> Self {
        if matches!(self, Self::Unavailable { .. } | Self::Internal { .. }) {
            tracing::error!(cause = self.detail(), "request failed");
        }
        self
    }

    /// The text for an operator, who may see internal causes.
    pub fn detail(&self) -> String {
        match self {
            Self::Unavailable { what, source } => format!("{what}: {}", cause::describe(&**source)),
            Self::Internal { source } => cause::describe(&**source),
            _ => self.to_string(),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                Self::unavailable("the server's disk is full", error)
            }
            _ => Self::internal(error),
        }
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::internal(error)
    }
}
