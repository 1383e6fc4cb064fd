//! `spinney quota`

use clap::Subcommand;

use crate::{
    cli::{output::print_line, settings::parse_size},
    forge::{Caller, Forge, OwnerUsage},
    model::{DiskUsage, Quota, Result},
};

#[derive(Subcommand)]
pub enum QuotaCommand {
    /// List owners' disk usage in bytes, a line each: name, total, git, LFS, artifacts and quota,
    /// separated by tabs
    Show {
        /// A user or an organization [default: all who have a repository, the largest first]
        owner: Option<String>,
    },
    /// Set how much an owner's repositories may hold together
    Set {
        /// A user or an organization
        owner: String,
        /// A size such as 10GiB, `unlimited`, or `default` to follow the setting `quota`
        #[arg(value_name = "SIZE", value_parser = parse_quota)]
        size: Quota,
    },
}

impl QuotaCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        let operator = Caller::operator();
        let owner = match self {
            Self::Show { owner } => owner,
            Self::Set { owner, size } => {
                Some(forge.quotas.set_quota(&operator, &owner, size).await?.name)
            }
        };
        forge.quotas.report(&operator, owner.as_deref()).await?.iter().try_for_each(print_usage)
    }
}

fn parse_quota(text: &str) -> Result<Quota> {
    parse_size(text).map(Quota::Bytes).or_else(|_| text.parse())
}

fn print_usage(OwnerUsage { owner, usage, quota }: &OwnerUsage) -> Result<()> {
    let (DiskUsage { git, lfs, artifacts }, total) = (usage, usage.total());
    let quota = quota.map_or(Quota::Unlimited, Quota::Bytes);
    print_line(format_args!("{}\t{total}\t{git}\t{lfs}\t{artifacts}\t{quota}", owner.name))
}
