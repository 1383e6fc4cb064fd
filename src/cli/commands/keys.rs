//! `spinney key`

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use clap::Subcommand;

use crate::{
    cli::output::print_line,
    forge::{Caller, Forge, UserKey},
    model::{Error, Result},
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
    },
    /// Remove a key, from the next command on
    Remove {
        /// Its id from `list`
        id: i64,
    },
}

impl KeyCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        match self {
            Self::Add { user, file } => print_key(
                &forge.auth.add_user_key(&forge.auth.act_as(&user).await?, &read(&file)?).await?,
            ),
            Self::List { user } => forge
                .auth
                .user_keys(&forge.auth.act_as(&user).await?)
                .await?
                .iter()
                .try_for_each(print_key),
            Self::Remove { id } => {
                print_key(&forge.auth.remove_user_key(&Caller::operator(), id).await?)
            }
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

fn print_key(UserKey { id, key, .. }: &UserKey) -> Result<()> {
    let comment = key.comment().unwrap_or_default();
    print_line(format_args!("{id}\t{}\t{}\t{comment}", key.kind(), key.fingerprint()))
}
