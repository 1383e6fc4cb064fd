//! Patches, as `git diff -M --full-index` writes them.

use std::fmt::Write;

use super::{
    bounds::has_too_many_lines,
    change::Change,
    content::Content,
    hunks::{LineDiff, count_edits},
};
use crate::{
    git::read::{ByteSlice, Entry, Generation, HASH, ObjectId, Reader, cache::CountedCache},
    model::Result,
    render::charset::Charset,
};

const NO_FILE: &str = "/dev/null";

/// By the old blob and the new.
static LINE_COUNTS: CountedCache<(Generation, Option<ObjectId>, Option<ObjectId>), LineCounts> =
    CountedCache::with_entries(32_768);

pub struct Patch {
    pub text: String,
    /// Something was left off the end.
    pub truncated: bool,
}

/// One line of `git diff --numstat`.
#[derive(Clone, Copy)]
pub struct LineCounts {
    pub additions: u32,
    pub deletions: u32,
    pub is_binary: bool,
}

impl Reader {
    /// Without an old commit, the diff is against the empty tree. Only whole files are left
    /// off, so that it still applies.
    pub fn diff(
        &self,
        old_commit: Option<ObjectId>,
        new_commit: ObjectId,
        max_bytes: u64,
    ) -> Result<Patch> {
        let changes = self.changes(old_commit, new_commit)?;
        let mut text = String::new();
        for change in &changes.items {
            let patch = self.patch(change)?;
            if (text.len() + patch.len()) as u64 > max_bytes {
                return Ok(Patch { text, truncated: true });
            }
            text.push_str(&patch);
        }
        Ok(Patch { text, truncated: changes.more })
    }

    /// As many whole lines of one file's patch as fit.
    pub fn file_patch(&self, change: &Change, max_bytes: u64) -> Result<Patch> {
        let mut text = self.patch(change)?;
        let truncated = text.len() as u64 > max_bytes;
        if truncated {
            let last = text.as_bytes()[..max_bytes as usize].rfind_byte(b'\n');
            text.truncate(last.map_or(0, |end| end + 1));
            text.shrink_to_fit();
        }
        Ok(Patch { text, truncated })
    }

    pub fn count_lines(&self, change: &Change) -> Result<LineCounts> {
        let (old, new) = change.sides();
        let key = (self.generation, old.map(|file| file.id), new.map(|file| file.id));
        self.readers.caches.get(&LINE_COUNTS).get_or_insert_with(&key, || {
            let edits = self.texts(old, new)?.and_then(|[old, new]| count_edits(&old, &new));
            let (additions, deletions) = edits.unwrap_or_default();
            Ok(LineCounts { additions, deletions, is_binary: edits.is_none() })
        })
    }

    fn patch(&self, change: &Change) -> Result<String> {
        // git shows a change of type as a deletion and an addition.
        if let Change::Modified { old, new } = change
            && change.is_of_type()
        {
            let deletion = self.patch(&Change::Deleted(old.clone()))?;
            return Ok(deletion + &self.patch(&Change::Added(new.clone()))?);
        }
        let mut text = header(change);
        let (old, new) = change.sides();
        if old.map(|file| file.id) == new.map(|file| file.id) {
            return Ok(text);
        }
        let (from, to) = (label("a/", old), label("b/", new));
        if let Some([old, new]) = self.texts(old, new)?
            && let Some(diff) = LineDiff::new(&old, &new)
        {
            let hunks = diff.unified(Charset::detect(&old), Charset::detect(&new));
            if !hunks.is_empty() {
                let tab = |label: &str| if label.contains(' ') { "\t" } else { "" };
                text += &format!("--- {from}{}\n+++ {to}{}\n", tab(&from), tab(&to));
                text += &hunks;
            }
        } else {
            text += &format!("Binary files {from} and {to} differ\n");
        }
        Ok(text)
    }

    /// `None` if either side has no lines to compare, or too many.
    fn texts(&self, old: Option<&Entry>, new: Option<&Entry>) -> Result<Option<[Vec<u8>; 2]>> {
        let (Content::Text(old), Content::Text(new)) = (self.content(old)?, self.content(new)?)
        else {
            return Ok(None);
        };
        Ok(Some([old, new]).filter(|texts| !texts.iter().any(|text| has_too_many_lines(text))))
    }
}

fn header(change: &Change) -> String {
    let (old, new) = change.sides();
    let mut lines =
        vec![format!("diff --git {} {}", label("a/", old.or(new)), label("b/", new.or(old)))];
    let mut kept_mode = String::new();
    match change {
        Change::Added(new) => lines.push(format!("new file mode {:06o}", new.mode)),
        Change::Deleted(old) => lines.push(format!("deleted file mode {:06o}", old.mode)),
        Change::Modified { old, new } | Change::Renamed { old, new, .. } => {
            if old.mode == new.mode {
                kept_mode = format!(" {:06o}", new.mode);
            } else {
                lines.push(format!("old mode {:06o}\nnew mode {:06o}", old.mode, new.mode));
            }
        }
    }
    if let Change::Renamed { old, new, percent } = change {
        lines.push(format!("similarity index {percent}%"));
        lines.push(format!("rename from {}\nrename to {}", quote(&old.path), quote(&new.path)));
    }
    let [from, to] = [old, new].map(|side| side.map_or(HASH.null(), |file| file.id));
    if from != to {
        lines.push(format!("index {from}..{to}{kept_mode}"));
    }
    lines.join("\n") + "\n"
}

fn label(prefix: &str, file: Option<&Entry>) -> String {
    file.map_or_else(|| NO_FILE.to_owned(), |file| quote(&[prefix.as_bytes(), &file.path].concat()))
}

/// Quotes a path as git does by default, which leaves only ASCII.
fn quote(path: &[u8]) -> String {
    let mut text = String::new();
    for &byte in path {
        match byte {
            b'"' | b'\\' => text.extend(['\\', char::from(byte)]),
            7..=13 => text.extend(['\\', char::from(b"abtnvfr"[usize::from(byte - 7)])]),
            b' '..=b'~' => text.push(char::from(byte)),
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    if text.len() == path.len() { text } else { format!("\"{text}\"") }
}

#[cfg(test)]
mod tests {
    use super::quote;

    #[test]
    fn only_unusual_paths_are_quoted() {
        assert_eq!(quote(b"a b"), "a b");
        assert_eq!(quote("é\t\"".as_bytes()), r#""\303\251\t\"""#);
    }
}
