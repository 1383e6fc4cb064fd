//! `spinney token`

use std::time::Duration;

use chrono::SecondsFormat;
use clap::Subcommand;

use super::import::split_full_name;
use crate::{
    cli::output::print_line,
    forge::{Caller, Forge, NewToken, RepoKey, Token},
    model::{Action, Error, PageSize, RefSet, RepoId, Result, Timestamp, TokenId},
};

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Make a token and print it. It cannot be shown again
    Add {
        /// Whose token it is
        user: String,
        /// What it allows, such as "repo:write" or "REPOSITORIES:RO OBJECTS:RW"
        #[arg(long)]
        scopes: String,
        /// Limit it to this repository; repeat for more
        #[arg(long = "repo", value_name = "OWNER/NAME")]
        repos: Vec<String>,
        /// Let it move only the refs that match, such as "refs/heads/bot/**", and change nothing
        /// else; repeat for more
        #[arg(long = "ref", value_name = "PATTERN")]
        refs: Vec<String>,
        /// How long it lasts, such as 30d or 12h [default: until revoked]
        #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
        expires: Option<Duration>,
        /// A note on what it is for
        #[arg(long)]
        label: Option<String>,
    },
    /// List a user's tokens, a line each: id, scopes, expiry, label, last use and any refs,
    /// separated by tabs
    List {
        /// Whose tokens
        user: String,
        /// List the derived tokens that have not expired, instead of the personal ones
        #[arg(long)]
        derived: bool,
    },
    /// Revoke a token, from the next request on
    Revoke {
        /// Its id from `list`, or the token itself
        #[arg(value_name = "ID|TOKEN")]
        token: String,
    },
}

impl TokenCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        match self {
            Self::Add { user, scopes, repos, refs, expires, label } => {
                let user = forge.auth.act_as(&user).await?;
                let token = NewToken {
                    scopes: scopes.parse()?,
                    label,
                    repositories: if repos.is_empty() {
                        None
                    } else {
                        Some(ids_of(forge, &user, &repos).await?)
                    },
                    refs: (!refs.is_empty()).then(|| RefSet::new(&refs)).transpose()?,
                    expires: expires.map(|lifetime| forge.now() + lifetime),
                };
                print_line(forge.auth.create_token(&user, None, token).await?.0.expose())
            }
            Self::List { user, derived: true } => {
                print_derived(forge, &forge.auth.act_as(&user).await?).await
            }
            Self::List { user, derived: false } => forge
                .auth
                .tokens(&forge.auth.act_as(&user).await?, None)
                .await?
                .iter()
                .try_for_each(print_token),
            Self::Revoke { token } => print_token(&match token.parse() {
                Ok(id) => forge.auth.revoke_token(&Caller::operator(), TokenId(id)).await?,
                Err(_) => forge.auth.revoke_secret(&token.into()).await?,
            }),
        }
    }
}

async fn ids_of(forge: &Forge, user: &Caller, full_names: &[String]) -> Result<Vec<RepoId>> {
    let mut ids = Vec::new();
    for full_name in full_names {
        let (owner, name) = split_full_name(full_name)?;
        let repo =
            forge.access.find(user, RepoKey::Name { owner, name }, Action::ReadMetadata).await?;
        ids.push(repo.ok_or_else(|| Error::not_found(format!("repository {full_name:?}")))?.id);
    }
    Ok(ids)
}

async fn print_derived(forge: &Forge, user: &Caller) -> Result<()> {
    let mut before = None;
    loop {
        let page = forge.auth.derived_tokens(user, None, before, PageSize::MAX.get()).await?;
        page.items.iter().try_for_each(print_token)?;
        if !page.more {
            return Ok(());
        }
        before = page.items.last().map(|token| token.id.0);
    }
}

fn time_or_never(time: Option<Timestamp>) -> String {
    let time = time.map(|time| time.to_utc().to_rfc3339_opts(SecondsFormat::Secs, true));
    time.unwrap_or_else(|| "never".to_owned())
}

fn print_token(token: &Token) -> Result<()> {
    let (expires, last_used) = (time_or_never(token.expires), time_or_never(token.last_used));
    let label = token.label.as_deref().unwrap_or_default();
    let refs = token.refs.as_ref().map(|refs| format!("\t{refs}")).unwrap_or_default();
    print_line(format_args!(
        "{}\t{}\t{expires}\t{}\t{last_used}{refs}",
        token.id,
        token.scopes,
        label.replace(char::is_control, " ")
    ))
}
