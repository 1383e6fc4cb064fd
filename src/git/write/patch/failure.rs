//! Tells why git refused a patch, in git's own words, which name the file and the line.

use crate::{
    git::{Exit, Quarantine},
    model::{Conflict, Error, Result},
};

const MAX_COMPLAINTS: usize = 6;

/// What `git apply` says of a sound diff that was made for other files.
const MISMATCHES: &[&str] = &[
    "patch does not apply",
    "does not exist in index",
    "already exists in index",
    "has been renamed/deleted",
    "wrong type",
    "beyond a symbolic link",
    "appears as both a file and as a directory",
];

pub(super) fn invalid(problem: impl Into<String>) -> Error {
    Error::invalid("patch", problem)
}

fn complaints(exit: &Exit) -> impl Iterator<Item = &str> {
    let lines = exit.stderr.lines();
    lines.filter_map(|line| line.strip_prefix("error: ").or_else(|| line.strip_prefix("fatal: ")))
}

impl Quarantine {
    /// Blames the patch called `name` for what git complained of, unless the fault is the server's.
    pub(super) fn check_patch(&self, exit: &Exit, name: &str) -> Result<()> {
        // `write-tree` leaves out an entry that it cannot use, and only says so.
        let cause = Vec::from_iter(complaints(exit).take(MAX_COMPLAINTS)).join("; ");
        if exit.success && cause.is_empty() {
            return Ok(());
        }
        let names_own_file = exit.mentions(&[&self.file("").to_string_lossy()]);
        if cause.is_empty() || names_own_file || exit.disk_is_full() {
            exit.check()?;
        }
        Err(if exit.is_out_of_memory() {
            invalid(format!("{name} takes too much memory to apply; push it with git"))
        } else if exit.mentions(&["No valid patches", "unrecognized input"]) {
            invalid(format!("{name} holds no diff; make it with git format-patch or git diff"))
        } else if exit.mentions(&["without full index line", "missing binary patch data"]) {
            invalid(format!("{name} lacks a binary file's data: {cause}; make it with --binary"))
        } else if exit.mentions(MISMATCHES) {
            let problem = format!("{name} does not apply: {cause}; rebase it onto the branch");
            Error::conflict(Conflict::PatchFailed, problem)
        } else {
            invalid(format!("git refuses {name}: {cause}"))
        })
    }
}
