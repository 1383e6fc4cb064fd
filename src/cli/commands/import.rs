//! `spinney import`

use std::{io, time::Duration};

use clap::Args;
use indicatif::ProgressBar;

use crate::{
    cli::output::print_line,
    forge::{Caller, Forge, ImportSource, NewRepo},
    model::{Credentials, Error, Result, Visibility},
};

#[derive(Args)]
pub struct Import {
    /// A git repository, bare or not, a bundle, or an http, https or git URL
    #[arg(value_name = "PATH|URL")]
    source: String,
    /// Where it is to go
    #[arg(value_name = "OWNER/NAME")]
    full_name: String,
    /// Who can find and read it
    #[arg(long, value_name = "public|unlisted|private", default_value = "private")]
    visibility: Visibility,
    /// Keep following the source, and refuse pushes
    #[arg(long)]
    mirror: bool,
    /// Read USERNAME:PASSWORD for the URL from standard input
    #[arg(long)]
    credentials_stdin: bool,
}

impl Import {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        let (owner, name) = split_full_name(&self.full_name)?;
        let new = NewRepo {
            owner: Some(owner.to_owned()),
            name: name.parse()?,
            description: None,
            visibility: self.visibility,
        };
        let credentials = self.credentials_stdin.then(read_credentials).transpose()?;
        let source = ImportSource { address: self.source, credentials, mirror: self.mirror };
        eprintln!("Importing {}", self.full_name);
        let spinner = ProgressBar::new_spinner();
        spinner.enable_steady_tick(Duration::from_millis(100));
        let show = |line: &str| spinner.set_message(line.to_owned());
        let outcome = forge.imports.import(&Caller::operator(), new, source, show).await;
        spinner.finish_and_clear();
        let repo = outcome?;
        if let Some(shortfall) = &repo.failure {
            eprintln!("warning: {shortfall}");
        }
        print_line(repo.full_name())
    }
}

fn read_credentials() -> Result<Credentials> {
    let line = io::stdin().lines().next().transpose()?.unwrap_or_default();
    let problem = || Error::invalid("credentials", "expected USERNAME:PASSWORD on standard input");
    let (username, password) = line.split_once(':').ok_or_else(problem)?;
    Ok((username.to_owned(), password.to_owned().into()))
}

pub fn split_full_name(full_name: &str) -> Result<(&str, &str)> {
    let problem = || Error::invalid("name", format!("expected OWNER/NAME, not {full_name:?}"));
    full_name.split_once('/').ok_or_else(problem)
}
