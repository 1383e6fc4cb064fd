//! `spinney import`

use std::{path::PathBuf, time::Duration};

use clap::Args;
use indicatif::ProgressBar;

use super::print_line;
use crate::{
    forge::{Caller, Forge, NewRepo},
    model::{Error, Result, Visibility},
};

#[derive(Args)]
pub struct Import {
    /// A git repository, bare or not, or a bundle
    #[arg(value_name = "PATH")]
    source: PathBuf,
    /// Where it is to go
    #[arg(value_name = "OWNER/NAME")]
    full_name: String,
    /// Who can find and read it
    #[arg(long, value_name = "public|unlisted|private", default_value = "private")]
    visibility: Visibility,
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
        eprintln!("Importing {} as {}", self.source.display(), self.full_name);
        let spinner = ProgressBar::new_spinner();
        spinner.enable_steady_tick(Duration::from_millis(100));
        let show = |line: &str| spinner.set_message(line.to_owned());
        let outcome = forge.import_local(&Caller::operator(), new, &self.source, show).await;
        spinner.finish_and_clear();
        print_line(outcome?.full_name())
    }
}

pub fn split_full_name(full_name: &str) -> Result<(&str, &str)> {
    let problem = || Error::invalid("name", format!("expected OWNER/NAME, not {full_name:?}"));
    full_name.split_once('/').ok_or_else(problem)
}
