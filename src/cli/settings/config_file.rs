//! Giving every setting its three sources: the flag, then the variable, then the file.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use clap::{Arg, Args, Command, Parser};

use super::Settings;
use crate::{
    cli::commands::serve::Serve,
    model::{Error, Result},
    render::markup,
};

/// Every command takes the shared settings, and every setting has its variable.
pub fn command<Cli: Parser>() -> Command {
    let shared = ids_of::<Settings>();
    Cli::command()
        .mut_args(
            |arg| if shared.contains(arg.get_id()) { with_variable(arg).global(true) } else { arg },
        )
        .mut_subcommand("serve", |serve| serve.mut_args(with_variable))
}

/// Parses the command line, with the file's values standing in as the defaults.
pub fn parse<Cli: Parser>() -> Result<Cli> {
    let command = command::<Cli>();
    let first_pass = command.clone().get_matches();
    let named = first_pass.get_one::<PathBuf>("config");
    let beside_data = first_pass.get_one::<PathBuf>("data").map(|data| data.join("spinney.toml"));
    let Some(path) = named.cloned().or(beside_data) else { return finish(&first_pass) };
    let text = match fs::read(&path) {
        Ok(bytes) => markup::decode(&bytes),
        Err(error) if named.is_none() && error.kind() == io::ErrorKind::NotFound => {
            return finish(&first_pass);
        }
        Err(error) => return Err(faulty(&path, error)),
    };
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        // Its own rendering quotes the line, which may hold a secret.
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        faulty(&path, format!("line {}: {}", before.matches('\n').count() + 1, error.message()))
    })?;
    let command = table
        .iter()
        .try_fold(command, |command, (key, value)| with_default(command, key, value))
        .map_err(|problem| faulty(&path, problem))?;
    finish(&command.get_matches())
}

fn finish<Cli: Parser>(matches: &clap::ArgMatches) -> Result<Cli> {
    Cli::from_arg_matches(matches).map_err(Error::internal)
}

fn faulty(path: &Path, problem: impl std::fmt::Display) -> Error {
    Error::invalid("config", format!("{}: {problem}", path.display()))
}

fn ids_of<Group: Args>() -> Vec<clap::Id> {
    Group::augment_args(Command::new("group"))
        .get_arguments()
        .map(|arg| arg.get_id().clone())
        .collect()
}

fn with_variable(arg: Arg) -> Arg {
    let variable = format!("SPINNEY_{}", arg.get_id().as_str().to_ascii_uppercase());
    // Help must not print a password that is in the environment.
    arg.env(variable).hide_env_values(true)
}

fn with_default(command: Command, key: &str, value: &toml::Value) -> Result<Command, String> {
    let id = clap::Id::from(key.replace('-', "_"));
    let values = match value {
        toml::Value::Array(items) => items.iter().map(as_text).collect(),
        single => as_text(single).map(|text| vec![text]),
    };
    let values =
        values.ok_or_else(|| format!("{key} must be a string, a whole number or a boolean"))?;
    let set = |command: Command| {
        checked(command.mut_arg(&id, |arg| arg.default_values(&values)), &id, &values)
    };
    if id == "data" || id == "config" {
        Err(format!("{key} says where this file is, so it takes a flag or a variable"))
    } else if ids_of::<Settings>().contains(&id) {
        set(command)
    } else if let Some(serve) =
        command.find_subcommand("serve").filter(|_| ids_of::<Serve>().contains(&id))
    {
        let serve = set(serve.clone())?;
        Ok(command.mut_subcommand("serve", |_| serve))
    } else {
        Err(format!("unknown setting {key:?}; `spinney serve --help` lists them"))
    }
}

/// Tries the values on their own, so that a bad one is blamed on the file.
fn checked(command: Command, id: &clap::Id, values: &[String]) -> Result<Command, String> {
    let parser = command.get_arguments().find(|arg| arg.get_id() == id).map(Arg::get_value_parser);
    let Some(parser) = parser.cloned() else { return Ok(command) };
    let flag = id.as_str().replace('_', "-");
    let alone = Arg::new(id).long(&flag).value_parser(parser);
    for value in values {
        let trial = Command::new("spinney").no_binary_name(true).arg(alone.clone());
        if let Err(error) = trial.try_get_matches_from([format!("--{flag}={value}")]) {
            let message = error.to_string();
            return Err(message
                .lines()
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ")
                .to_owned());
        }
    }
    Ok(command)
}

fn as_text(value: &toml::Value) -> Option<String> {
    match value {
        toml::Value::String(text) => Some(text.clone()),
        toml::Value::Integer(number) => Some(number.to_string()),
        toml::Value::Boolean(flag) => Some(flag.to_string()),
        _ => None,
    }
}
