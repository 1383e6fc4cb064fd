//! `spinney blobs`

use clap::Subcommand;
use indicatif::BinaryBytes;

use crate::{
    cli::{output::print_line, progress::Progress, settings::Settings},
    forge::{BlobLocation, BlobMove, Forge},
    model::Result,
};

#[derive(Subcommand)]
pub enum BlobCommand {
    /// Move every large file to another store; safe to interrupt and to repeat
    Move {
        /// `data` for the data folder, or s3://BUCKET/PREFIX
        #[arg(long, value_name = "STORE")]
        to: BlobLocation,
        /// Where they are now [default: the store in use]
        #[arg(long, value_name = "STORE")]
        from: Option<BlobLocation>,
        /// Go on without the files that are missing or damaged
        #[arg(long)]
        skip_damaged: bool,
    },
}

impl BlobCommand {
    pub async fn run(self, settings: Settings) -> Result<()> {
        let Self::Move { to, from, skip_damaged } = self;
        let forge = Forge::open_existing(settings.into_config(None)?).await?;
        let request = BlobMove { from, to: to.clone(), skips_damaged: skip_damaged };
        let progress = Progress::new();
        let report = forge.admin.move_blobs(request, |line| progress.show(line)).await?;
        drop(progress);
        forge.close().await?;
        report.faults.iter().try_for_each(|fault| print_line(format_args!("skipped: {fault}")))?;
        let (files, size) = (report.files, BinaryBytes(report.bytes));
        print_line(format_args!(
            "Files now in {to}: {files} ({size}). Serve with --blob-store {to}"
        ))
    }
}
