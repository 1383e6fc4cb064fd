//! The small closed vocabularies: roles, visibilities and states.

use std::{fmt, str::FromStr};

use crate::model::Error;

/// Declares an enum, lowest variant first, with the words that spell each variant. The first word
/// is the one that is stored and shown.
macro_rules! vocabulary {
    (
        $(#[$doc:meta])*
        $name:ident as $field:literal {
            $($(#[$variant_doc:meta])* $variant:ident = $word:literal $(| $alias:literal)*,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.as_str())
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                match text.trim().to_ascii_lowercase().as_str() {
                    $($word $(| $alias)* => Ok(Self::$variant),)*
                    _ => Err(Error::invalid(
                        $field,
                        format!("unknown {} {text:?}: use one of {}", $field, [$($word),*].join(", ")),
                    )),
                }
            }
        }
    };
}
pub(in crate::model) use vocabulary;

vocabulary! {
    /// What somebody may do in a repository. Each role includes those before it.
    Role as "role" {
        Read = "read" | "pull",
        Triage = "triage",
        Write = "write" | "push",
        Maintain = "maintain",
        Admin = "admin",
    }
}

vocabulary! {
    /// Who can find and read a repository, from least visible to most.
    Visibility as "visibility" {
        Private = "private",
        Unlisted = "unlisted",
        Public = "public",
    }
}

vocabulary! {
    /// A user's role in an organization.
    OrgRole as "role" {
        Member = "member",
        Owner = "owner",
    }
}

vocabulary! {
    /// What an organization gives its members in all its repositories.
    BaseRole as "base role" {
        None = "none",
        Read = "read",
        Write = "write",
    }
}

impl BaseRole {
    pub fn role(self) -> Option<Role> {
        match self {
            Self::None => None,
            Self::Read => Some(Role::Read),
            Self::Write => Some(Role::Write),
        }
    }
}

vocabulary! {
    AccountKind as "kind" {
        User = "user",
        Organization = "org",
    }
}

vocabulary! {
    /// Whether a repository's git data has arrived.
    RepoStatus as "status" {
        Initializing = "initializing",
        Ready = "ready",
        Failed = "failed",
    }
}

vocabulary! {
    /// The ways to follow a repository.
    FollowKind as "kind" {
        Star = "star",
        Watch = "watch",
    }
}

vocabulary! {
    /// How much a user wants to hear of a repository.
    WatchLevel as "level" {
        All = "all",
        Participating = "participating",
        Ignore = "ignore",
    }
}
