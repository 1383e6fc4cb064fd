//! What is set once for the whole process.

use std::io::{self, IsTerminal};

use clap::ValueEnum;
use rustix::{
    fs::Mode,
    process::{Resource, Rlimit, getrlimit, setrlimit, umask},
};
use tracing_subscriber::EnvFilter;

use crate::model::{Error, Result};

const OPEN_FILES: u64 = 65_536;

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// Whatever spinney or its git creates is then for their user alone, in any data folder.
pub fn keep_files_private() {
    umask(Mode::RWXG | Mode::RWXO);
}

/// The usual soft limit of 1,024 is less than `max-connections` alone.
pub fn allow_more_open_files() {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = maximum.map_or(OPEN_FILES, |maximum| maximum.min(OPEN_FILES));
    if current.is_some_and(|current| current < wanted)
        && let Err(error) = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum })
    {
        tracing::warn!(%error, "cannot raise the limit on open files");
    }
}

pub fn start_logging(filter: &str, format: LogFormat) -> Result<()> {
    // The migrator's log would hide a command's own output.
    let filter = EnvFilter::try_new(format!("sea_orm_migration=warn,sqlx=warn,{filter}")).map_err(
        |error| Error::invalid("log", format!("invalid log filter {filter:?}: {error}")),
    )?;
    // Reporting that the log's disk is full would panic.
    let log = tracing_subscriber::fmt().log_internal_errors(false);
    let log = log.with_env_filter(filter).with_writer(io::stderr);
    match format {
        LogFormat::Text => log.with_ansi(io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).init(),
    }
    Ok(())
}
