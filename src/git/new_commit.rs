//! Writing commits without a work tree, through `git fast-import`.

use gix::validate::path::{component, component::Options};

use super::{
    BString, ByteSlice, Cancel, EntryKind, ObjectId, Quarantine, Reader, Repository, Signature,
    Staged, Storage, fsck,
};
use crate::model::{Error, Result};

/// fast-import builds on a branch. This one is reset before the end, so it is never written.
const SCRATCH_REF: &str = "refs/spinney/new-commit";

pub struct NewCommit {
    pub parent: Option<ObjectId>,
    /// The tree that the edits apply to: the parent's by default, or else an empty one.
    pub tree: Option<ObjectId>,
    pub edits: Vec<FileEdit>,
    /// Also the committer.
    pub author: Signature,
    pub message: String,
}

pub struct FileEdit {
    pub path: BString,
    pub edit: Edit,
}

pub enum Edit {
    Write(Vec<u8>, EntryKind),
    /// An object that the repository has already.
    Place(ObjectId, EntryKind),
    Delete,
}

impl NewCommit {
    /// A commit with no parent and no files yet.
    pub fn root(author: Signature, message: &str) -> Self {
        Self { parent: None, tree: None, edits: Vec::new(), author, message: message.to_owned() }
    }

    fn script(&self) -> Result<Vec<u8>> {
        let committer = identity(&self.author)?;
        let mut script = format!("commit {SCRATCH_REF}\nmark :1\ncommitter {committer}\n").into();
        if self.message.contains('\0') {
            return Err(Error::invalid("message", "a commit message cannot hold a NUL"));
        }
        push_data(&mut script, format!("{}\n", self.message.trim_end()).as_bytes());
        if let Some(parent) = self.parent {
            script.extend(format!("from {parent}\n").bytes());
        }
        if let Some(tree) = self.tree {
            script.extend(format!("M 040000 {tree} \"\"\n").bytes());
        }
        for FileEdit { path, edit } in &self.edits {
            let path = quoted(path)?;
            match edit {
                Edit::Write(content, kind) => {
                    script.extend(format!("M {:06o} inline {path}\n", *kind as u32).bytes());
                    push_data(&mut script, content);
                }
                Edit::Place(id, kind) => {
                    script.extend(format!("M {:06o} {id} {path}\n", *kind as u32).bytes());
                }
                Edit::Delete => script.extend(format!("D {path}\n").bytes()),
            }
        }
        script.extend(format!("\nget-mark :1\nreset {SCRATCH_REF}\n\ndone\n").bytes());
        Ok(script)
    }
}

fn push_data(script: &mut Vec<u8>, data: &[u8]) {
    script.extend(format!("data {}\n", data.len()).bytes());
    script.extend(data);
    script.push(b'\n');
}

fn identity(Signature { name, email, time }: &Signature) -> Result<String> {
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

/// fast-import checks no path, so those that a checkout would refuse are refused here.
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

fn quoted(path: &BString) -> Result<String> {
    check_path(path)?;
    let escaped: Vec<_> = path.iter().map(|byte| format!("\\{byte:03o}")).collect();
    Ok(format!("\"{}\"", escaped.concat()))
}

impl Quarantine {
    /// Writes the commit and whatever it adds. No ref moves.
    pub async fn write_commit(&self, commit: &NewCommit) -> Result<ObjectId> {
        let git = self.git().args(["fast-import", "--quiet", "--done"]);
        let (exit, id) = git.attempt(&commit.script()?).await?;
        exit.check()?;
        ObjectId::from_hex(id.trim()).map_err(Error::internal)
    }

    /// Checks what `commit` adds to `parent` as git checks a push.
    pub async fn fsck(&self, commit: ObjectId, parent: Option<ObjectId>) -> Result<()> {
        let hidden = parent.map(|parent| format!("^{parent}\n")).unwrap_or_default();
        let pack =
            ["pack-objects", "--quiet", "--revs", "--stdout", "--window=0", "--compression=0"];
        let (exit, pack) =
            self.git().args(pack).attempt(format!("{commit}\n{hidden}").as_bytes()).await?;
        exit.check()?;
        let scratch = self.repository.quarantine().await?;
        // index-pack reads no rules from the configuration.
        let allowed = self.repository.storage.0.settings.allowed_flaws.iter().map(String::as_str);
        let rules = allowed.chain(fsck::HARMLESS).map(|flaw| format!("{flaw}=ignore"));
        let strict = format!("--strict={}", Vec::from_iter(rules).join(","));
        let (exit, _) =
            scratch.git().args(["index-pack", "--stdin", &strict]).attempt(&pack).await?;
        fsck::check(&exit, "changes", "git refuses this commit")
    }
}

impl Staged {
    /// Makes `commit` the first of the default branch.
    pub async fn begin_with(&self, commit: &NewCommit) -> Result<()> {
        let repository = self.repository();
        let quarantine = repository.quarantine().await?;
        let id = quarantine.write_commit(commit).await?;
        quarantine.accept().await?;
        repository.git().args(["update-ref", "HEAD", &id.to_string()]).run().await.map(drop)
    }
}

impl Storage {
    /// A repository with the default branch of `source`, which holds only `commit`, on top of that
    /// branch's tree. `None` if the branch does not exist.
    pub async fn stage_snapshot(
        &self,
        source: &Repository,
        commit: NewCommit,
    ) -> Result<Option<Staged>> {
        let read = |git: &Reader| Ok((git.default_branch()?, git.resolve("HEAD^{tree}")?));
        let (branch, tree) = source.objects().read(&Cancel::default(), read).await?;
        let Some(tree) = tree else { return Ok(None) };
        let staged = self.stage_at(&branch).await?;
        let objects = staged.repository().path.join("objects");
        let pack = source
            .git_writing_to(&objects)
            .args(["pack-objects", "--quiet", "--revs", "--delta-base-offset"])
            .arg(objects.join("pack/pack"))
            .holding(self.slot(source.client).await?);
        pack.attempt(format!("{tree}\n").as_bytes()).await?.0.check()?;
        staged.begin_with(&NewCommit { tree: Some(tree), ..commit }).await?;
        Ok(Some(staged))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_that_a_checkout_would_refuse_are_refused() {
        for path in ["", "/a", "a/", "a//b", "../a", "a/.", ".git/config", "a/.GIT", "a\0"] {
            assert!(quoted(&path.into()).is_err(), "{path:?}");
        }
        assert_eq!(quoted(&"a/\n".into()).unwrap(), r#""\141\057\012""#);
    }
}
