//! Writing commits without a work tree.

use gix::{
    objs::Kind,
    validate::path::{component, component::Options},
};

use super::{
    message::check_message,
    new_pack::{NewPack, PACK_REVISIONS, Pack},
    new_tree::{FileEdit, write_tree},
};
use crate::{
    git::{BString, ByteSlice, ObjectId, Quarantine, Reader, Signature, process::fsck},
    model::{Error, Result},
};

pub struct NewCommit {
    pub parent: Option<ObjectId>,
    /// The tree that the edits apply to. An empty one by default.
    pub tree: Option<ObjectId>,
    pub edits: Vec<FileEdit>,
    /// Also the committer.
    pub author: Signature,
    pub message: String,
}

/// A commit and all that it adds, ready to be stored.
pub struct PackedCommit {
    pub id: ObjectId,
    pack: Pack,
}

impl NewCommit {
    /// A commit with no parent and no files yet.
    pub fn root(author: Signature, message: &str) -> Self {
        Self { parent: None, tree: None, edits: Vec::new(), author, message: message.to_owned() }
    }

    /// `load` reads the trees that the edits lead through.
    pub(super) fn pack(
        &self,
        load: impl FnMut(ObjectId) -> Result<Vec<u8>>,
    ) -> Result<PackedCommit> {
        let who = identity(&self.author)?;
        check_message(&self.message)?;
        self.edits.iter().try_for_each(|edit| check_path(&edit.path))?;
        let mut pack = NewPack::default();
        let tree = match self.tree {
            Some(tree) if self.edits.is_empty() => tree,
            base => write_tree(&mut pack, base, &self.edits, load)?,
        };
        let parent = self.parent.map(|id| format!("parent {id}\n")).unwrap_or_default();
        let message = self.message.trim_end();
        let commit = format!("tree {tree}\n{parent}author {who}\ncommitter {who}\n\n{message}\n");
        let id = pack.add(Kind::Commit, commit.as_bytes())?;
        Ok(PackedCommit { id, pack: pack.finish()? })
    }
}

impl Reader {
    pub fn pack_commit(&self, commit: &NewCommit) -> Result<PackedCommit> {
        let mut loaded = 0;
        commit.pack(|tree| {
            let data = self.folder_data(Some(tree))?;
            loaded += data.len();
            self.require_listable(loaded).map(|()| data)
        })
    }
}

pub(super) fn identity(Signature { name, email, time }: &Signature) -> Result<String> {
    if [name, email].iter().any(|text| text.contains(['<', '>', '\n', '\0'])) {
        let problem = "an author's name and email address cannot hold `<`, `>` or a line break";
        return Err(Error::invalid("author", problem));
    }
    if name.trim().is_empty()
        || time.timestamp() < 0
        || time.offset().local_minus_utc().abs() > 14 * 3600
    {
        let problem = "an author needs a name, and a time from 1970 on, at most 14 hours off UTC";
        return Err(Error::invalid("author", problem));
    }
    Ok(format!("{name} <{email}> {}", time.format("%s %z")))
}

/// Refuses the paths that a checkout would refuse.
pub(super) fn check_path(path: &BString) -> Result<()> {
    let options = Options { protect_windows: false, protect_hfs: true, protect_ntfs: true };
    let is_name = |part: &[u8]| {
        !matches!(part, b"." | b"..")
            && !part.contains(&0)
            && component(part.as_bstr(), None, options).is_ok()
    };
    if !path.split_str("/").all(is_name) {
        return Err(Error::invalid("path", format!("{path:?} is not a valid path in git")));
    }
    Ok(())
}

impl Quarantine {
    /// Writes the commit and whatever it adds. No ref moves.
    pub async fn write_commit(&self, commit: &PackedCommit) -> Result<()> {
        self.store(&commit.pack).await
    }

    /// Checks the objects in here that `commit` adds to the history of `checked`, as git checks a
    /// push.
    pub async fn fsck(&self, commit: ObjectId, checked: &[ObjectId]) -> Result<()> {
        let hidden = String::from_iter(checked.iter().map(|id| format!("^{id}\n")));
        let list = self.git().args(PACK_REVISIONS).args(["--local", "--compression=0"]);
        let (exit, pack) = list.attempt(format!("{commit}\n{hidden}").as_bytes()).await?;
        exit.check()?;
        // The pack is only read, so it goes beside the objects and not among them.
        let index = self.git().args(["index-pack", "--stdin", &self.strict_option()]);
        let (exit, _) = index.arg(self.folder().with_extension("pack")).attempt(&pack).await?;
        fsck::check(&exit, "changes", "git refuses this commit")
    }

    /// Makes index-pack and unpack-objects check objects. They read no rules from the configuration.
    pub(super) fn strict_option(&self) -> String {
        let allowed = self.repository.storage.0.settings.allowed_flaws.iter().map(String::as_str);
        let rules = allowed.chain(fsck::HARMLESS).map(|flaw| format!("{flaw}=ignore"));
        format!("--strict={}", Vec::from_iter(rules).join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_that_a_checkout_would_refuse_are_refused() {
        for path in ["", "/a", "a/", "a//b", "../a", "a/.", ".git/config", "a/.GIT", "a\0"] {
            assert!(check_path(&path.into()).is_err(), "{path:?}");
        }
        assert!(check_path(&"a/\n".into()).is_ok());
    }
}
