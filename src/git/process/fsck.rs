//! Which of the flaws that `git fsck` finds are admitted, and what to say of the others.

use std::collections::BTreeSet;

use crate::{
    git::Exit,
    model::{Error, Result},
};

/// Flaws that real histories hold and that endanger nobody who clones them. `treeNotSorted` and
/// `fullPathname` are not among them: they hide duplicate entries and `.git` from git's checks.
pub const HARMLESS: [&str; 18] = [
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
pub(super) const FATAL: [&str; 2] = ["nulInHeader", "unterminatedHeader"];

/// The configuration that `git fsck`, a fetch and a push each take their rules from.
pub const SECTIONS: [&str; 3] = ["fsck", "fetch.fsck", "receive.fsck"];

/// The flaw and its description, in `error: object <id>: <flaw>: <description>` or in
/// `error in <type> <id>: <flaw>: <description>`.
fn flaw_in(line: &str) -> Option<(&str, &str)> {
    let (_, rest) = line.split_once("error: object ").or_else(|| line.split_once("error in "))?;
    let (_object, report) = rest.split_once(": ")?;
    let (flaw, description) = report.split_once(": ")?;
    flaw.bytes().all(|byte| byte.is_ascii_alphanumeric()).then_some((flaw, description))
}

/// Blames `field` for a failure over a flaw, and the server for any other.
pub fn check(exit: &Exit, field: &'static str, problem: &str) -> Result<()> {
    match exit.stderr.lines().find_map(flaw_in).zip(advice(&exit.stderr)) {
        Some(((flaw, description), advice)) if !exit.success => {
            Err(Error::invalid(field, format!("{problem}: {flaw}: {description}; {advice}")))
        }
        _ => exit.check(),
    }
}

/// The way forward, if git's standard error reports flaws.
pub fn advice(stderr: &str) -> Option<String> {
    let flaws: BTreeSet<_> = stderr.lines().filter_map(flaw_in).map(|(flaw, _)| flaw).collect();
    if let Some(flaw) = FATAL.iter().find(|flaw| flaws.contains(*flaw)) {
        return Some(format!("git never admits {flaw}, even with the setting fsck-allow"));
    }
    let flaws = Vec::from_iter(flaws).join(",");
    (!flaws.is_empty())
        .then(|| format!("the server's operator can admit this by adding {flaws} to fsck-allow"))
}
