//! `spinney user`

use std::io::{self, BufRead};

use clap::Subcommand;

use crate::{
    cli::output::print_line,
    forge::{Account, Caller, Forge, NewUser, UserChanges},
    model::{AccountKind, Result, Secret},
    render::markup,
};

#[derive(Subcommand)]
pub enum UserCommand {
    /// Create a user
    Add {
        /// The name, which no user or organization may have already
        name: String,
        /// The email address
        #[arg(long)]
        email: String,
        /// Make the user a site admin
        #[arg(long)]
        admin: bool,
        /// Leave the email address unverified, which bars creating repositories
        #[arg(long)]
        unverified: bool,
        /// Read a password from standard input
        #[arg(long)]
        password_stdin: bool,
    },
    /// List the users, a line each: name, email address and flags, separated by tabs
    List,
    /// Mark a user's email address as verified
    Verify {
        /// The user
        name: String,
    },
    /// Set a user's password to the first line of standard input
    Passwd {
        /// The user
        name: String,
        /// Accepted for likeness with `add`; the password always comes from standard input
        #[arg(long)]
        password_stdin: bool,
    },
    /// Refuse all of a user's credentials from the next request on
    Suspend {
        /// The user
        name: String,
        /// Lift the suspension instead
        #[arg(long)]
        undo: bool,
    },
    /// Change a user's email address
    Set {
        /// The user
        name: String,
        /// The new address
        #[arg(long)]
        email: String,
        /// Leave it unverified, which bars creating repositories
        #[arg(long)]
        unverified: bool,
    },
    /// Rename a user. Old addresses keep working until the old name is taken
    Rename {
        /// The user
        name: String,
        /// The new name, which no user or organization may have already
        new_name: String,
    },
    /// Delete a user who owns no repository, for good, and purge their deleted repositories
    Delete {
        /// The user
        name: String,
    },
}

impl UserCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        let operator = Caller::operator();
        let (unchanged, kind) = (UserChanges::default(), Some(AccountKind::User));
        let (name, changes) = match self {
            Self::Add { name, email, admin, unverified, password_stdin } => {
                let user = NewUser {
                    name: name.parse()?,
                    email: email.parse()?,
                    email_verified: !unverified,
                    site_admin: admin,
                    password: password_stdin.then(read_password).transpose()?,
                };
                return print_user(&forge.accounts.create_user(&operator, user).await?);
            }
            Self::List => {
                let users = forge.accounts.users(&operator, None, u32::MAX as usize).await?;
                return users.items.iter().rev().try_for_each(print_user);
            }
            Self::Rename { name, new_name } => {
                let new_name = new_name.parse()?;
                let user = forge.accounts.rename_account(&operator, kind, &name, &new_name).await?;
                return print_user(&user);
            }
            Self::Delete { name } => {
                return forge.accounts.delete_account(&operator, kind, &name).await;
            }
            Self::Set { name, email, unverified } => {
                let (email, email_verified) = (Some(email.parse()?), Some(!unverified));
                (name, UserChanges { email, email_verified, ..unchanged })
            }
            Self::Verify { name } => {
                (name, UserChanges { email_verified: Some(true), ..unchanged })
            }
            Self::Passwd { name, .. } => {
                (name, UserChanges { password: Some(read_password()?), ..unchanged })
            }
            Self::Suspend { name, undo } => {
                (name, UserChanges { suspended: Some(!undo), ..unchanged })
            }
        };
        print_user(&forge.accounts.update_user(&operator, &name, changes).await?)
    }
}

fn print_user(user: &Account) -> Result<()> {
    let flags = [
        ("admin", user.site_admin),
        ("unverified", !user.email_verified),
        ("suspended", user.suspended),
    ];
    let flags: Vec<_> =
        flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).collect();
    print_line(format_args!("{}\t{}\t{}", user.name, user.email, flags.join(",")))
}

fn read_password() -> Result<Secret> {
    let mut line = Vec::new();
    io::stdin().lock().read_until(b'\n', &mut line)?;
    Ok(markup::decode(&line).trim_end_matches(['\r', '\n', '\u{FFFD}']).to_owned().into())
}
