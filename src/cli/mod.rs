//! The command line. Results go to standard output, and all else to standard error.

mod clients;
mod config_file;
mod import;
mod keys;
mod orgs;
mod provider;
mod serve;
mod settings;
mod ssh;
mod tokens;
mod users;

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    process::ExitCode,
};

use clap::{Parser, Subcommand};
use tracing_subscriber::EnvFilter;

use self::settings::Settings;
use crate::{
    forge::Forge,
    graphql,
    model::{Error, Result},
    rest,
};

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
    /// Bring in an existing repository
    Import(import::Import),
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
    start_logging(&cli.settings.log)?;
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(cli.command.run(cli.settings));
    runtime.shutdown_background();
    outcome
}

fn start_logging(filter: &str) -> Result<()> {
    // The migrator's chatter would drown out a command's own output.
    let filter = EnvFilter::try_new(format!("sea_orm_migration=warn,sqlx=warn,{filter}")).map_err(
        |error| Error::invalid("log", format!("invalid log filter {filter:?}: {error}")),
    )?;
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal())
        .init();
    Ok(())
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
            Self::Import(import) => {
                with_forge(settings, async |forge| import.run(forge).await).await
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

/// Unlike `println!`, takes it calmly when the reader has gone, as `head` does.
fn print_line(line: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
