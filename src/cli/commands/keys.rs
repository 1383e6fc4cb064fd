//! `spinney key`

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use clap::Subcommand;

use crate::{
    cli::output::print_line,
    forge::{Caller, DeployKey, Forge, Repo, UserKey},
    model::{Error, Result, SshKey},
};

#[derive(Subcommand)]
pub enum KeyCommand {
    /// Let a public SSH key act for a user
    Add {
        /// Whose key it is
        user: String,
        /// A file such as ~/.ssh/id_ed25519.pub, or - for standard input
        file: PathBuf,
    },
    /// List a user's keys, a line each: id, type, fingerprint and comment, separated by tabs
    List {
        /// Whose keys
        user: String,
        /// List the deploy keys that the user made instead, each followed by its repository
        #[arg(long)]
        deploy: bool,
    },
    /// Remove a user's key or a deploy key, from the next command on
    Remove {
        /// Its id from `list`
        id: String,
    },
}

impl KeyCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        match self {
            Self::Add { user, file } => print_key(
                &forge.auth.add_user_key(&forge.auth.act_as(&user).await?, &read(&file)?).await?,
            ),
            Self::List { user, deploy: true } => {
                let keys = forge.repos.deploy_keys_made_by(&Caller::operator(), &user).await?;
                keys.iter().try_for_each(print_deploy_key)
            }
            Self::List { user, deploy: false } => forge
                .auth
                .user_keys(&forge.auth.act_as(&user).await?)
                .await?
                .iter()
                .try_for_each(print_key),
            Self::Remove { id } => match id.parse() {
                Ok(id) => print_key(&forge.auth.remove_user_key(&Caller::operator(), id).await?),
                Err(_) => print_deploy_key(
                    &forge.repos.remove_deploy_key(&Caller::operator(), &id).await?,
                ),
            },
        }
    }
}

fn read(file: &Path) -> Result<String> {
    let text = match file.to_str() {
        Some("-") => io::read_to_string(io::stdin()),
        _ => fs::read_to_string(file),
    };
    text.map_err(|error| Error::invalid("file", format!("cannot read {}: {error}", file.display())))
}

fn describe(key: &SshKey) -> String {
    [key.kind(), key.fingerprint(), key.comment().unwrap_or_default()].join("\t")
}

fn print_key(UserKey { id, key, .. }: &UserKey) -> Result<()> {
    print_line(format_args!("{id}\t{}", describe(key)))
}

fn print_deploy_key((repo, DeployKey { rid, key, .. }): &(Repo, DeployKey)) -> Result<()> {
    print_line(format_args!("{rid}\t{}\t{}", describe(key), repo.full_name()))
}
