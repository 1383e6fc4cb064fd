//! Picks the README of a tree.

use super::tree::records;
use crate::{
    git::read::{BlobStart, ByteSlice, Entry, EntryKind, Reader, TreePlace},
    model::Result,
    render::markup::is_markdown,
};

/// Searched in order when the root has none.
const FOLDERS: [&str; 2] = [".github", "docs"];
const MAX_CANDIDATES: usize = 1000;
const MAX_DEPTH: usize = 512;
const MAX_LINKS: usize = 8;
const MAX_LINK_BYTES: u64 = 4096;

impl Reader {
    /// For a README that is a symbolic link, the file that it leads to.
    pub fn readme(&self, root: &TreePlace) -> Result<Option<Entry>> {
        if let Some(readme) = self.readme_in(root)? {
            return Ok(Some(readme));
        }
        for name in FOLDERS {
            if let Some(folder) =
                self.entry(root, name.as_bytes())?.and_then(|entry| entry.as_tree())
                && let Some(readme) = self.readme_in(&folder)?
            {
                return Ok(Some(readme));
            }
        }
        Ok(None)
    }

    fn readme_in(&self, folder: &TreePlace) -> Result<Option<Entry>> {
        let data = self.folder_data(Some(folder.id))?;
        let ranked = records(&data).filter_map(|it| Some((rank(it.filename)?, it)));
        let mut ranked: Vec<_> = ranked.take(MAX_CANDIDATES).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        let file = |(_, record)| self.file_behind(&folder.child(record)).transpose();
        ranked.into_iter().find_map(file).transpose()
    }

    /// Follows links as a checkout would, but never out of the tree.
    fn file_behind(&self, entry: &Entry) -> Result<Option<Entry>> {
        if entry.kind() != EntryKind::Symlink {
            return Ok(entry.kind().is_file().then(|| entry.clone()));
        }
        let mut folders = vec![TreePlace::root(entry.origin)];
        let mut names: Vec<Vec<u8>> = entry.path.rsplit_str("/").map(Vec::from).collect();
        let mut links = 0;
        while let (Some(name), Some(folder)) = (names.pop(), folders.last()) {
            if name == b".." {
                folders.pop();
            } else if !matches!(name.as_slice(), b"" | b".") {
                let Some(entry) = self.entry(folder, &name)? else { break };
                if let Some(tree) = entry.as_tree().filter(|_| folders.len() <= MAX_DEPTH) {
                    folders.push(tree);
                } else if entry.kind() != EntryKind::Symlink {
                    return Ok((entry.kind().is_file() && names.is_empty()).then_some(entry));
                } else if links < MAX_LINKS
                    && let BlobStart::Loaded { data, .. } = self.blob(entry.id, MAX_LINK_BYTES)?
                    && !data.starts_with(b"/")
                {
                    links += 1;
                    names.extend(data.rsplit_str("/").map(Vec::from));
                } else {
                    break;
                }
            }
        }
        Ok(None)
    }
}

/// Lower is better. `None` for a name that is no README's.
fn rank(name: &[u8]) -> Option<(bool, bool, usize)> {
    let lower = name.to_ascii_lowercase();
    let suffix = lower.strip_prefix(b"readme")?;
    Some((name != b"README.md", !is_markdown(suffix), suffix.len()))
}

#[cfg(test)]
mod tests {
    use super::rank;

    #[test]
    fn exact_name_then_markdown_then_the_rest() {
        let names = ["README.md", "readme.md", "README-zh.md", "README", "README.rst"];
        assert!(names.map(|name| rank(name.as_bytes()).unwrap()).is_sorted_by(|a, b| a < b));
        assert_eq!(rank(b"main.md"), None);
    }
}
