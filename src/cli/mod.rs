//! The command line: subcommands in `commands/`, and flags, variables and the configuration file in
//! `settings/`. Results go to standard output, and all else to standard error.
//!
//! It is the top layer, and may use any other but `store`.

mod commands;
mod output;
mod process;
mod progress;
mod settings;

use std::{path::PathBuf, process::ExitCode};

use clap::{Parser, Subcommand};

use self::{
    commands::{
        access, admin, blobs, clients, gc, import, keys, orgs, quota, serve, teams, tokens, users,
    },
    output::print_line,
    settings::{Settings, config_file},
};
use crate::{forge::Forge, graphql, model::Result, rest};

/// A self-hosted git host whose product is its API.
///
/// A setting comes from its flag, else from its SPINNEY_ variable, else from the configuration file.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Subcommand)]
enum Command {
    /// Run the server, creating whatever it needs
    Serve(Box<serve::Serve>),
    /// Manage users
    #[command(subcommand)]
    User(users::UserCommand),
    /// Manage personal access tokens
    #[command(subcommand)]
    Token(tokens::TokenCommand),
    /// Manage users' SSH keys
    #[command(subcommand)]
    Key(keys::KeyCommand),
    /// Manage OAuth clients
    #[command(subcommand)]
    Client(clients::ClientCommand),
    /// Manage organizations
    #[command(subcommand)]
    Org(orgs::OrgCommand),
    /// Manage organizations' teams
    #[command(subcommand)]
    Team(teams::TeamCommand),
    /// List who has a role in a repository, a line each: user, role and its sources, separated by tabs
    Access(access::AccessList),
    /// Show disk usage, and set quotas
    #[command(subcommand)]
    Quota(quota::QuotaCommand),
    /// Bring in an existing repository
    Import(import::Import),
    /// Repack a repository, or with --now purge what no ref reaches; the server may run
    Gc(gc::Gc),
    /// Write the database, repositories, large files and keys to one file; the server may run
    Backup {
        /// The tar file to write. It holds secrets
        file: PathBuf,
    },
    /// Make a new installation from a backup, on SQLite or on PostgreSQL
    Restore {
        /// What `backup` wrote
        file: PathBuf,
    },
    /// Compare the database with the disk and run git fsck; the server may run
    Check,
    /// Manage the store for large files
    #[command(subcommand)]
    Blobs(blobs::BlobCommand),
    /// Print a script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the GraphQL schema
    Schema {
        /// Print the OpenAPI document of the REST API instead
        #[arg(long)]
        openapi: bool,
    },
}

pub fn run() -> ExitCode {
    match config_file::parse::<Cli>().and_then(start) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", error.detail());
            ExitCode::FAILURE
        }
    }
}

fn start(cli: Cli) -> Result<()> {
    process::keep_files_private();
    process::start_logging(&cli.settings.log, cli.settings.log_format)?;
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(cli.command.run(cli.settings));
    runtime.shutdown_background();
    outcome
}

impl Command {
    async fn run(self, settings: Settings) -> Result<()> {
        match self {
            Self::Serve(serve) => serve.run(settings).await,
            Self::User(command) => {
                with_forge(settings, async |forge| command.run(forge).await).await
            }
            Self::Token(command) => {
                with_forge(settings, async |forge| command.run(forge).await).await
            }
            Self::Key(command) => {
                with_forge(settings, async |forge| command.run(forge).await).await
            }
            Self::Client(command) => {
                with_forge(settings, async |forge| command.run(forge).await).await
            }
            Self::Org(command) => {
                with_forge(settings, async |forge| command.run(forge).await).await
            }
            Self::Team(command) => {
                with_forge(settings, async |forge| command.run(forge).await).await
            }
            Self::Access(list) => with_forge(settings, async |forge| list.run(forge).await).await,
            Self::Quota(command) => {
                with_forge(settings, async |forge| command.run(forge).await).await
            }
            Self::Import(import) => {
                with_forge(settings, async |forge| import.run(forge).await).await
            }
            Self::Gc(gc) => with_forge(settings, async |forge| gc.run(forge).await).await,
            Self::Backup { file } => admin::backup(settings, &file).await,
            Self::Restore { file } => admin::restore(settings, &file).await,
            Self::Check => admin::check(settings).await,
            Self::Blobs(command) => command.run(settings).await,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    shell,
                    &mut config_file::command::<Cli>(),
                    "spinney",
                    &mut script,
                );
                print_line(String::from_utf8_lossy(&script).trim_end())
            }
            Self::Schema { openapi: false } => print_line(graphql::sdl().trim_end()),
            Self::Schema { openapi: true } => print_line(rest::openapi_document("/")),
        }
    }
}

/// Commands work on the data itself, so it makes no difference whether a server is running.
async fn with_forge(
    settings: Settings,
    work: impl AsyncFnOnce(&Forge) -> Result<()>,
) -> Result<()> {
    let forge = Forge::open(settings.into_config(None)?).await?;
    let outcome = work(&forge).await;
    outcome.and(forge.close().await)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn undescribed(command: &clap::Command) -> Vec<String> {
        let bare = command.get_arguments().filter(|arg| arg.get_help().is_none());
        let mut found: Vec<_> = bare.map(|arg| arg.get_id().to_string()).collect();
        found.extend(command.get_about().is_none().then(|| command.get_name().to_owned()));
        found.extend(command.get_subcommands().flat_map(undescribed));
        found
    }

    #[test]
    fn every_command_and_argument_has_help() {
        assert_eq!(undescribed(&config_file::command::<Cli>()), [""; 0]);
    }

    #[test]
    fn every_setting_is_in_the_manual() {
        let pages = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
        let manual: String =
            pages.filter_map(|page| std::fs::read_to_string(page.unwrap().path()).ok()).collect();
        let command = config_file::command::<Cli>();
        let serve = command.find_subcommand("serve").unwrap();
        let settings = command.get_arguments().chain(serve.get_arguments());
        let names = settings.filter(|arg| !arg.is_hide_set()).filter_map(clap::Arg::get_long);
        let missing: Vec<_> = names.filter(|name| !manual.contains(&format!("{name}`"))).collect();
        assert_eq!(missing, [""; 0]);
    }
}
