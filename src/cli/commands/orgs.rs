//! `spinney org`

use clap::{ArgAction, ArgGroup, Subcommand};

use crate::{
    cli::output::print_line,
    forge::{Caller, Forge, Membership, OrgChanges, ProfileChanges},
    model::{AccountKind, BaseRole, Error, OrgRole, Result, lookup_key},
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
    #[command(group = ArgGroup::new("changes").required(true).multiple(true))]
    Set {
        /// The organization
        org: String,
        /// Whether members who are not owners may create repositories
        #[arg(long, action = ArgAction::Set, group = "changes")]
        allow_member_repo_create: Option<bool>,
        /// What every member has in all its repositories
        #[arg(long, value_name = "none|read|write", group = "changes")]
        base_role: Option<BaseRole>,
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
        /// Members have the base role in every repository; owners administer them
        #[arg(long, value_name = "member|owner", default_value = "member")]
        role: OrgRole,
    },
    /// List the members with their roles, a line each
    List {
        /// The organization
        org: String,
    },
    /// Remove a member, also from its teams
    Remove {
        /// The organization
        org: String,
        /// The user
        user: String,
        /// Also remove them as a collaborator and from every rule, in all its repositories
        #[arg(long)]
        remove_roles: bool,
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
            Self::Member(MemberCommand::List { org }) => {
                for member in members(forge, &org).await? {
                    print_line(format_args!("{}\t{}", member.account.name, member.role))?;
                }
            }
            Self::Member(MemberCommand::Remove { org, user, remove_roles }) => {
                let (key, members) = (lookup_key(&user), members(forge, &org).await?);
                forge.accounts.remove_member(&operator, &org, &user, remove_roles).await?;
                if !members.iter().any(|member| Some(&member.account.name_key) == key.as_ref()) {
                    eprintln!("{user} was not a member of {org}");
                }
            }
            Self::Set { org, allow_member_repo_create, base_role } => {
                let changes = OrgChanges {
                    members_create: allow_member_repo_create,
                    base_role,
                    ..OrgChanges::default()
                };
                forge.accounts.update_organization(&operator, &org, changes).await?;
            }
        }
        Ok(())
    }
}

async fn members(forge: &Forge, name: &str) -> Result<Vec<Membership>> {
    let org = forge.accounts.owner_named(name).await?;
    if !org.is_organization() {
        return Err(Error::not_found(format!("organization {name:?}")));
    }
    forge.accounts.members(&Caller::operator(), org.id).await
}
