//! `spinney gc`

use clap::Args;

use super::import::split_full_name;
use crate::{
    cli::output::print_line,
    forge::{Forge, GcOptions, GcReport, RepoKey},
    model::Result,
};

#[derive(Args)]
pub struct Gc {
    /// The repository
    #[arg(value_name = "OWNER/NAME")]
    full_name: String,
    /// Remove the git and LFS objects that no ref reaches, for good
    #[arg(long)]
    now: bool,
    /// Do the same to its forks and theirs, whoever owns them
    #[arg(long)]
    forks: bool,
}

impl Gc {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        let (owner, name) = split_full_name(&self.full_name)?;
        let options = GcOptions { now: self.now, with_forks: self.forks };
        let GcReport { lfs, forks_done, forks_left } =
            forge.purges.gc(RepoKey::Name { owner, name }, options).await?;
        let name = &self.full_name;
        if !self.now {
            return print_line(format_args!("Tidied up {name}. Forks tidied up: {forks_done}"));
        }
        print_line(format_args!("Purged {name}. Forks purged: {forks_done}"))?;
        print_line(format_args!("LFS objects removed: {}", lfs.removed))?;
        print_line(format_args!("LFS objects kept for a push that may come: {}", lfs.awaited))?;
        print_line(format_args!("Unpurged forks that may still hold the objects: {forks_left}"))?;
        if forks_done > 0 {
            print_line("A purged fork still holds whatever its own branches and tags reach.")?;
        }
        Ok(())
    }
}
