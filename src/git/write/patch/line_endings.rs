//! Tells the CRs that an editor or a mail program added to a patch from those of the patched files.

use crate::{git::ByteSlice, model::Result};

/// git ends no header with CRLF. So if the first line has it, every line loses one CR.
pub(super) fn without_added_crs(text: Vec<u8>) -> Vec<u8> {
    if !starts_with_crlf_line(&text) {
        return text;
    }
    text.strip_suffix(b"\r").unwrap_or(&text).replace("\r\n", "\n")
}

pub(super) fn starts_with_crlf_line(text: &[u8]) -> bool {
    text.lines_with_terminator().next().is_some_and(|line| line.ends_with(b"\r\n"))
}

/// Puts CRs back in the hunks of each file that `has_crlf`. `None` if there is no such hunk, or if
/// the diff has CRs, and so has lost none.
pub(super) fn with_lost_crs(
    diff: &[u8],
    mut has_crlf: impl FnMut(&[u8]) -> Result<bool>,
) -> Result<Option<Vec<u8>>> {
    if diff.contains_str("\r\n") {
        return Ok(None);
    }
    let mut restored = Vec::with_capacity(diff.len());
    // The lines that are left of the hunk, on each side.
    let (mut is_crlf, mut old, mut new) = (false, 0_u64, 0_u64);
    let mut lines = diff.lines().peekable();
    while let Some(line) = lines.next() {
        restored.extend(line);
        if (old, new) == (0, 0) {
            match line.strip_prefix(b"--- ") {
                Some(name) => is_crlf = path(name).map_or(Ok(false), |path| has_crlf(&path))?,
                None => (old, new) = hunk_lengths(line).unwrap_or_default(),
            }
        } else if !line.starts_with(b"\\") {
            old = old.saturating_sub((!line.starts_with(b"+")).into());
            new = new.saturating_sub((!line.starts_with(b"-")).into());
            let has_no_ending = lines.peek().is_some_and(|next| next.starts_with(b"\\"));
            if is_crlf && !has_no_ending {
                // An empty line is context that has lost its space.
                restored.extend(if line.is_empty() { " \r" } else { "\r" }.bytes());
            }
        }
        restored.push(b'\n');
    }
    Ok(restored.contains_str("\r\n").then_some(restored))
}

/// The path in `a/path`, which may be quoted and followed by a tab.
fn path(name: &[u8]) -> Option<Vec<u8>> {
    let name = name.split_str("\t").next().filter(|name| *name != b"/dev/null")?;
    let (name, _) = gix::quote::ansi_c::undo(name.as_bstr()).ok()?;
    Some(name.splitn_str(2, "/").last()?.to_vec())
}

/// `(3, 1)` for `@@ -7,3 +7 @@`.
fn hunk_lengths(line: &[u8]) -> Option<(u64, u64)> {
    let mut ranges = line.strip_prefix(b"@@ -")?.split_str(" ");
    let mut length = || {
        let range = ranges.next()?.to_str().ok()?;
        range.split_once(',').map_or(Some(1), |(_, length)| length.parse().ok())
    };
    Some((length()?, length()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_hunks_of_crlf_files_regain_their_crs() {
        let dos =
            "--- \"a/d\\303\\251\"\n+++ b/x\n@@ -1,3 +1,3 @@\n--- a/unix~\n+b~\n ~\n c\n\\ No\n";
        let diff = format!("{dos}--- a/unix\t2024\n+++ b/unix\n@@ -1 +1 @@\n-a\n+b\n-- \n2.47\n");
        let saved = diff.replace(" ~", "").replace('~', "");
        let restored = with_lost_crs(saved.as_bytes(), |path| Ok(path == "dé".as_bytes()));
        assert_eq!(restored.unwrap().unwrap().as_bstr(), diff.replace('~', "\r"));
    }
}
