//! `spinney backup`, `restore` and `check`

use std::path::Path;

use crate::{
    cli::{output::print_line, progress::Progress, settings::Settings},
    forge::{Finding, Forge, restore_backup},
    model::{Error, Result},
};

async fn open_existing(settings: Settings) -> Result<Forge> {
    Forge::open_existing(settings.into_config(None)?).await
}

pub async fn backup(settings: Settings, file: &Path) -> Result<()> {
    let (forge, progress) = (open_existing(settings).await?, Progress::new());
    let report = forge.admin.back_up(file, |line| progress.show(line)).await?;
    drop(progress);
    forge.close().await?;
    print_line(format_args!("Wrote {}. Repositories: {}", file.display(), report.repositories))?;
    if !report.faults.is_empty() {
        let problem =
            format!("{}\nAll else was saved. Run `spinney check`", report.faults.join("\n"));
        return Err(Error::invalid("data", problem));
    }
    Ok(())
}

pub async fn restore(settings: Settings, file: &Path) -> Result<()> {
    let (config, progress) = (settings.into_config(None)?, Progress::new());
    restore_backup(&config, file, |line| progress.show(line)).await?;
    drop(progress);
    print_line(format_args!("Restored into {}", config.data_dir.display()))
}

pub async fn check(settings: Settings) -> Result<()> {
    let forge = open_existing(settings).await?;
    let (progress, mut findings) = (Progress::new(), Vec::new());
    let count =
        forge.admin.check(|name| progress.show(name), |finding| findings.push(finding)).await?;
    drop(progress);
    forge.close().await?;
    for Finding { is_damage, text } in &findings {
        print_line(format_args!("{}: {text}", if *is_damage { "damage" } else { "note" }))?;
    }
    if findings.iter().any(|finding| finding.is_damage) {
        return Err(Error::invalid("data", "the check found damage"));
    }
    print_line(format_args!("No damage. Repositories checked: {count}"))
}
