//! The ways in which a user comes to have a role in a repository.

use crate::model::{OrgRole, Role};

/// What connects one user with one repository.
#[derive(Debug, Clone, Copy, Default)]
pub struct Relationship {
    pub owns: bool,
    /// Their role in the organization that owns it.
    pub membership: Option<OrgRole>,
    /// What that organization gives every member.
    pub base_role: Option<Role>,
    /// The highest role of the teams that they are in.
    pub team: Option<Role>,
    pub collaboration: Option<Role>,
}

/// What gives a user a role.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RoleSource {
    Owner,
    OrganizationOwner,
    BaseRole,
    Team,
    Collaborator,
}

impl Relationship {
    /// Every role that they have, with what gives it.
    pub fn roles(self) -> impl Iterator<Item = (RoleSource, Role)> {
        let is = |role| self.membership == Some(role);
        let roles = [
            (RoleSource::Owner, self.owns.then_some(Role::Admin)),
            (RoleSource::OrganizationOwner, is(OrgRole::Owner).then_some(Role::Admin)),
            (RoleSource::BaseRole, self.base_role.filter(|_| is(OrgRole::Member))),
            (RoleSource::Team, self.team),
            (RoleSource::Collaborator, self.collaboration),
        ];
        roles.into_iter().filter_map(|(source, role)| Some((source, role?)))
    }

    /// The highest of them.
    pub fn role(self) -> Option<Role> {
        self.roles().map(|(_, role)| role).max()
    }
}
