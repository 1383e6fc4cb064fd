//! `spinney org`

use clap::{ArgAction, Subcommand};

use crate::{
    forge::{Caller, Forge, OrgChanges, ProfileChanges},
    model::{AccountKind, OrgRole, Result},
};

#[derive(Subcommand)]
pub enum OrgCommand {
    /// Create an organization
    Add {
        /// The name, which no user or organization may have already
        name: String,
        /// Its first owner
        #[arg(long, value_name = "USER")]
        owner: String,
    },
    /// Rename an organization. Old addresses keep working until the old name is taken
    Rename {
        /// The organization
        org: String,
        /// The new name, which no user or organization may have already
        new_name: String,
    },
    /// Delete an organization that owns no repository, for good, and purge its deleted repositories
    Delete {
        /// The organization
        org: String,
    },
    /// Manage an organization's members
    #[command(subcommand)]
    Member(MemberCommand),
    /// Change an organization's settings
    Set {
        /// The organization
        org: String,
        /// Whether members who are not owners may create repositories
        #[arg(long, action = ArgAction::Set, required = true)]
        allow_member_repo_create: bool,
    },
}

#[derive(Subcommand)]
pub enum MemberCommand {
    /// Add a member, or change their role
    Add {
        /// The organization
        org: String,
        /// The user
        user: String,
        /// Members read every repository; owners administer them
        #[arg(long, value_name = "member|owner", default_value = "member")]
        role: OrgRole,
    },
    /// Remove a member
    Remove {
        /// The organization
        org: String,
        /// The user
        user: String,
    },
}

impl OrgCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        let operator = Caller::operator();
        match self {
            Self::Add { name, owner } => {
                let owner = forge.auth.act_as(&owner).await?;
                forge
                    .accounts
                    .create_organization(&owner, &name.parse()?, ProfileChanges::default())
                    .await?;
            }
            Self::Rename { org, new_name } => {
                let kind = Some(AccountKind::Organization);
                forge.accounts.rename_account(&operator, kind, &org, &new_name.parse()?).await?;
            }
            Self::Delete { org } => {
                forge
                    .accounts
                    .delete_account(&operator, Some(AccountKind::Organization), &org)
                    .await?;
            }
            Self::Member(MemberCommand::Add { org, user, role }) => {
                forge.accounts.set_member(&operator, &org, &user, role).await?;
            }
            Self::Member(MemberCommand::Remove { org, user }) => {
                forge.accounts.remove_member(&operator, &org, &user).await?;
            }
            Self::Set { org, allow_member_repo_create } => {
                let changes = OrgChanges {
                    members_create: Some(allow_member_repo_create),
                    ..OrgChanges::default()
                };
                forge.accounts.update_organization(&operator, &org, changes).await?;
            }
        }
        Ok(())
    }
}
