//! The files of a merge that hold conflict markers.

use super::{merge_tree::MergedTree, workspace::Workspace};
use crate::{
    git::{BlobStart, ObjectId, Reader, is_binary},
    model::{Error, Result},
};

impl Workspace {
    /// Each conflicted file as git left it, if it is UTF-8 text of at most `max` bytes. It is never
    /// cut or decoded, since callers edit it and write it back.
    pub async fn marked_texts(&self, merged: &MergedTree, max: u64) -> Result<Vec<Option<String>>> {
        let paths = Vec::from_iter(merged.conflicts.iter().map(|conflict| conflict.path.clone()));
        let (tree, max_total) = (merged.tree, self.scratch.repository.storage.0.readers.max_output);
        self.read_heavy(move |git| {
            let found = git.find_paths(tree, paths.iter().map(|path| path.as_slice()))?;
            let (mut texts, mut total) = (Vec::new(), 0);
            for path in &paths {
                let file = found.get(path.as_slice()).filter(|(kind, _)| kind.is_file());
                let text = file.map_or(Ok(None), |&(_, id)| whole_text(git, id, max))?;
                total += text.as_ref().map_or(0, String::len) as u64;
                if total > max_total {
                    return Err(Error::too_much_output(max_total));
                }
                texts.push(text);
            }
            Ok(texts)
        })
        .await
    }
}

fn whole_text(git: &Reader, id: ObjectId, max: u64) -> Result<Option<String>> {
    Ok(match git.blob(id, max)? {
        BlobStart::Loaded { size, data } if size <= max && !is_binary(&data) => {
            String::from_utf8(data).ok()
        }
        _ => None,
    })
}
