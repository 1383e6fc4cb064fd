//! Which of the flaws that `git fsck` finds are admitted, and what to say of the others.

use std::collections::BTreeSet;

use crate::{
    git::{
        ByteSlice, Exit,
        process::{command::Git, settings::Settings},
    },
    model::{Error, Result},
};

/// Flaws that real histories hold and that endanger nobody who clones them. `treeNotSorted` and
/// `fullPathname` are not among them: they hide duplicate entries and `.git` from git's checks.
pub(in crate::git) const HARMLESS: [&str; 18] = [
    "badDate",
    "badDateOverflow",
    "badEmail",
    "badFilemode",
    "badName",
    "badTagName",
    "badTimezone",
    "missingAuthor",
    "missingCommitter",
    "missingEmail",
    "missingNameBeforeEmail",
    "missingSpaceBeforeDate",
    "missingSpaceBeforeEmail",
    "missingTaggerEntry",
    "multipleAuthors",
    "nulInCommit",
    "zeroPaddedDate",
    "zeroPaddedFilemode",
];

/// git refuses to ignore these.
const FATAL: [&str; 2] = ["nulInHeader", "unterminatedHeader"];

/// The configuration that `git fsck`, a fetch and a push each take their rules from.
pub(in crate::git) const SECTIONS: [&str; 3] = ["fsck", "fetch.fsck", "receive.fsck"];

/// The flaws that `fsck-allow` names, in git's spelling. An unknown one would make git fail later.
pub(in crate::git) async fn parse_allowed(
    settings: &Settings,
    names: &[String],
) -> Result<Vec<String>> {
    let names = Vec::from_iter(names.iter().map(|it| it.trim()).filter(|it| !it.is_empty()));
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let keys = Git::new(settings).args(["help", "--config"]).run().await?;
    let keys = keys.to_str_lossy();
    let known = keys.lines().filter_map(|key| key.strip_prefix("fsck."));
    let known = Vec::from_iter(known.filter(|flaw| *flaw != "skipList"));
    let parse = |name: &str| {
        let problem = match known.iter().find(|flaw| flaw.eq_ignore_ascii_case(name)) {
            Some(flaw) if FATAL.contains(flaw) => "git never admits",
            Some(flaw) => return Ok((*flaw).to_owned()),
            None => "is no flaw that this git knows; `git help fsck` lists them",
        };
        Err(Error::invalid("fsck-allow", format!("fsck-allow names {name:?}, which {problem}")))
    };
    names.into_iter().map(parse).collect()
}

/// The flaw and its description, in `error: object <id>: <flaw>: <description>` or in
/// `error in <type> <id>: <flaw>: <description>`.
fn flaw_in(line: &str) -> Option<(&str, &str)> {
    let (_, rest) = line.split_once("error: object ").or_else(|| line.split_once("error in "))?;
    let (_object, report) = rest.split_once(": ")?;
    let (flaw, description) = report.split_once(": ")?;
    flaw.bytes().all(|byte| byte.is_ascii_alphanumeric()).then_some((flaw, description))
}

/// Blames `field` for a failure over a flaw, and the server for any other.
pub(in crate::git) fn check(exit: &Exit, field: &'static str, problem: &str) -> Result<()> {
    match exit.stderr.lines().find_map(flaw_in).zip(advice(&exit.stderr)) {
        Some(((flaw, description), advice)) if !exit.success => {
            Err(Error::invalid(field, format!("{problem}: {flaw}: {description}; {advice}")))
        }
        _ => exit.check(),
    }
}

/// The way forward, if git's standard error reports flaws.
pub(in crate::git) fn advice(stderr: &str) -> Option<String> {
    let flaws: BTreeSet<_> = stderr.lines().filter_map(flaw_in).map(|(flaw, _)| flaw).collect();
    if let Some(flaw) = FATAL.iter().find(|flaw| flaws.contains(*flaw)) {
        return Some(format!("git never admits {flaw}, even with the setting fsck-allow"));
    }
    let flaws = Vec::from_iter(flaws).join(",");
    (!flaws.is_empty())
        .then(|| format!("the server's operator can admit this by adding {flaws} to fsck-allow"))
}
