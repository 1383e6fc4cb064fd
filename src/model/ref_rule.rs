//! What a repository's admins demand of changes to some of its refs.

use std::fmt::{self, Display};

use super::{AccountId, Denial, Error, RefPattern, Role, TeamId};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RefRule {
    pub pattern: RefPattern,
    pub block_force_push: bool,
    pub block_deletion: bool,
    pub linear_history: bool,
    /// The lowest role that may create, move or delete the ref.
    pub minimum_role: Role,
    /// Those who need only the write role, whatever `minimum_role` is.
    pub allow: Vec<AllowedUser>,
    /// The same for the members of these.
    pub allow_teams: Vec<AllowedTeam>,
    /// The contexts of commit statuses.
    pub required_checks: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AllowedUser {
    pub id: AccountId,
    pub name: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AllowedTeam {
    pub id: TeamId,
    /// `org/team`.
    pub name: String,
}

impl RefRule {
    /// Whether it lets a writer who is in `teams` change its refs. A deploy key has no `user`.
    pub fn lets_write(
        &self,
        role: Option<Role>,
        user: Option<AccountId>,
        teams: &[TeamId],
    ) -> bool {
        role >= Some(self.minimum_role)
            || self.allow.iter().any(|it| Some(it.id) == user)
            || self.allow_teams.iter().any(|it| teams.contains(&it.id))
    }

    /// Whether its pattern is this very name, with no wildcard.
    pub fn names_exactly(&self, name: &[u8]) -> bool {
        self.pattern.as_str().as_bytes() == name
    }

    /// `demand` completes "the rule ...", and ends with the way forward.
    pub fn refusal(&self, name: impl Display, demand: impl Display) -> Error {
        let problem = format!("{name} is protected: the rule {} {demand}", self.pattern);
        Error::forbidden(Denial::RefRule(self.pattern.to_string()), problem)
    }
}

/// All of it on one line, for the audit log.
impl Display for RefRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} role", self.pattern, self.minimum_role)?;
        for user in &self.allow {
            write!(f, " or ~{}", user.name)?;
        }
        for team in &self.allow_teams {
            write!(f, " or {}", team.name)?;
        }
        let flags = [
            (self.block_force_push, "no force push"),
            (self.block_deletion, "no deletion"),
            (self.linear_history, "linear history"),
        ];
        for (_, words) in flags.iter().filter(|(is_set, _)| *is_set) {
            write!(f, ", {words}")?;
        }
        self.required_checks.iter().try_for_each(|context| write!(f, ", check {context:?}"))
    }
}
