//! Changes to refs and to HEAD.

use std::{collections::BTreeSet, ffi::OsStr, os::unix::ffi::OsStrExt, path::Path, time::Duration};

use serde::{Deserialize, Serialize};

use crate::{
    git::{
        BranchName, ByteSlice, Exit, Object, ObjectId, Objects, Reader, RefKind, RefName,
        Repository, WriteLock,
        disk::{self, blocking, if_present},
    },
    model::{Conflict, Error, Result},
};

/// How git says that a history lacks an object.
pub(super) const GAPS: &[&str] =
    &["missing", "bad object", "bad tree object", "Could not read", "unable to read"];

/// Moves a ref from `old` to `new`, where `None` means that it does not exist.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct RefUpdate {
    pub name: RefName,
    pub old: Option<ObjectId>,
    pub new: Option<ObjectId>,
}

impl RefUpdate {
    /// Parses `<old> <new> <name>`, as git tells it to a hook.
    pub(in crate::git) fn parse(line: &[u8]) -> Option<Self> {
        let mut fields = line.splitn_str(3, " ");
        let mut id = || {
            let id = ObjectId::from_hex(fields.next()?).ok()?;
            Some((!id.is_null()).then_some(id))
        };
        Some(Self { old: id()?, new: id()?, name: fields.next()?.into() })
    }

    /// Also refuses the names that `git push` or `git branch` would.
    pub fn check_as_push(&self) -> Result<()> {
        self.name.check()?;
        match self.name.branch() {
            Some(branch) if self.new.is_some() => branch.check(),
            None if self.name.find_iter("/").count() < 2 => Err(Error::invalid(
                "ref",
                format!("{:?} needs a folder, such as refs/heads/", self.name),
            )),
            _ => Ok(()),
        }
    }
}

/// Stored as a hook's line, with the name percent-encoded so that any bytes survive.
impl From<RefUpdate> for String {
    fn from(update: RefUpdate) -> Self {
        const ESCAPED: &percent_encoding::AsciiSet = &percent_encoding::CONTROLS.add(b'%');
        let name = percent_encoding::percent_encode(&update.name, ESCAPED);
        format!("{} {} {name}", or_null(update.old), or_null(update.new))
    }
}

impl TryFrom<String> for RefUpdate {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let line: Vec<u8> = percent_encoding::percent_decode_str(&text).collect();
        Self::parse(&line).ok_or("malformed ref update")
    }
}

fn or_null(id: Option<ObjectId>) -> ObjectId {
    id.unwrap_or(ObjectId::null(gix::hash::Kind::Sha1))
}

impl Reader {
    /// Whether `git push` would need `--force` for `update`: it drops commits, moves a tag, or moves
    /// from or to anything but a commit. Creating or deleting a ref is not forced.
    ///
    /// It walks no further back than the commit-graph requires, and stops when cancelled.
    pub fn is_forced(&self, update: &RefUpdate) -> Result<bool> {
        let (Some(old), Some(new)) = (update.old, update.new) else { return Ok(false) };
        if old == new {
            return Ok(false);
        }
        let is_commit = |id| self.object(id).map(|it| matches!(it, Some(Object::Commit { .. })));
        Ok(RefKind::of(&update.name) == RefKind::Tag
            || !(is_commit(old)? && is_commit(new)? && self.is_ancestor(old, new)?))
    }
}

impl Repository {
    /// Applies all the updates, or none. Once begun it finishes even if the caller leaves.
    pub async fn update_refs(&self, lock: &WriteLock, updates: &[RefUpdate]) -> Result<()> {
        let held = lock.extend(self)?;
        // Without `start` and `commit`, git would apply a script that a crash cut short.
        let mut script = b"start\0".to_vec();
        for update in updates {
            update.name.check()?;
            let ids = format!("\0{}\0{}\0", or_null(update.new), or_null(update.old));
            script.extend([b"update ", update.name.as_bytes(), ids.as_bytes()].concat());
        }
        script.extend(b"commit\0");
        let git = self.git().args(["update-ref", "--no-deref", "--stdin", "-z"]);
        tokio::spawn(async move {
            let _held = held;
            explain(&git.attempt(&script).await?.0)
        })
        .await?
    }

    /// `update-ref` only sees that its target exists. A refused or shallow push may have left an
    /// object without all that it refers to, and a ref to it would make every clone fail.
    pub async fn require_whole(&self, targets: impl IntoIterator<Item = ObjectId>) -> Result<()> {
        let targets = Vec::from_iter(targets);
        if self.objects_are_whole(&self.objects(), &targets).await? {
            return Ok(());
        }
        Err(Error::invalid("target", "a target's history is incomplete here; push it"))
    }

    /// Whether all that `targets` reach is among `objects`, which may include a quarantine.
    pub async fn objects_are_whole(&self, objects: &Objects, targets: &[ObjectId]) -> Result<bool> {
        let targets: String = targets.iter().map(|id| format!("{id}\n")).collect();
        let git = objects.quarantine().map_or_else(|| self.git(), |new| self.git_writing_to(new));
        let git = git.args(["rev-list", "--objects", "--quiet", "--stdin", "--not", "--all"]);
        let (exit, _) = git.attempt(targets.as_bytes()).await?;
        if !exit.success && exit.mentions(GAPS) {
            return Ok(false);
        }
        exit.check().map(|()| true)
    }

    /// git syncs the files that it writes, but not their renames into place. This syncs the folders
    /// of `updates`, and those that have gained objects since `lock` was taken.
    pub async fn make_durable(&self, lock: &WriteLock, updates: &[RefUpdate]) -> Result<()> {
        // File times are coarser than the clock.
        let recent = Some(lock.age() + Duration::from_secs(2));
        let names = updates.iter().map(|update| Path::new(OsStr::from_bytes(&update.name)));
        let parents = names.flat_map(|name| name.ancestors().skip(1));
        let refs: BTreeSet<_> = parents.map(|folder| self.path.join(folder)).collect();
        let objects = self.path.join("objects");
        blocking(move || {
            let folders = disk::names(&objects)?.into_iter().map(|name| objects.join(name));
            let changed = folders.chain([objects.clone()]).filter(|it| disk::age(it) <= recent);
            changed.chain(refs).try_for_each(|folder| if_present(disk::sync(&folder)).map(drop))
        })
        .await
    }

    /// Points HEAD at `branch`, whether or not it exists.
    pub async fn set_head(&self, lock: &WriteLock, branch: &BranchName) -> Result<()> {
        let held = lock.extend(self)?;
        let (path, content) = (self.path.join("HEAD"), branch.head_file()?);
        blocking(move || {
            let _held = held;
            disk::replace(&path, &content, 0o644)
        })
        .await
    }
}

/// Tells the caller's mistakes from the server's. Each phrase has a space, which no ref name has.
fn explain(exit: &Exit) -> Result<()> {
    const STALE: &[&str] = &["but expected", "already exists", "unable to resolve reference"];
    const INVALID: &[&str] = &[
        "exists; cannot create",
        "at the same time",
        "multiple updates",
        "non-commit object",
        "nonexistent object",
    ];
    let reason = exit.stderr.trim().trim_start_matches("fatal: ").trim_start_matches("commit: ");
    if !exit.success && exit.mentions(INVALID) {
        Err(Error::invalid("ref", name_in_the_way(reason).unwrap_or_else(|| reason.to_owned())))
    } else if !exit.success && exit.mentions(STALE) && !exit.mentions(&["reference broken"]) {
        Err(Error::conflict(Conflict::RefChanged, format!("a ref has changed: {reason}")))
    } else {
        exit.check()
    }
}

/// Rewords git's `cannot lock ref 'a/b': 'a' exists; cannot create 'a/b'`.
fn name_in_the_way(reason: &str) -> Option<String> {
    let (before, after) = reason.split_once(" exists; cannot create ")?;
    let (existing, new) = (before.rsplit(' ').next()?, after.lines().next()?);
    Some(format!(
        "{existing} is in the way of {new}, since no ref can be the folder of another; delete it or \
         choose another name"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_update_survives_json_whatever_its_name() {
        let new = ObjectId::from_hex(&[b'a'; 40]).ok();
        let update = RefUpdate { name: b"refs/heads/\xff%41\"".as_slice().into(), old: None, new };
        let json = serde_json::to_string(&update).unwrap();
        assert_eq!(serde_json::from_str::<RefUpdate>(&json).unwrap(), update);
    }
}
