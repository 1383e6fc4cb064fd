//! Revisions as `git rev-parse` reads them.
//!
//! gix's parser also consults reflogs, the index, configuration and any file named like a
//! pseudo-ref, and cannot be cancelled, so it is not given what users type.

use std::collections::HashSet;

use gix::{hash::Prefix, objs::Kind};

use crate::{
    git::read::{BString, ByteSlice, Commit, HASH, Object, ObjectId, Reader, Ref, TreePlace},
    model::{Error, Result, text::quoted},
};

/// Where git looks for a bare name, in order: what goes before it and after it.
const NAME_RULES: [(&str, &str); 6] = [
    ("", ""),
    ("refs/", ""),
    ("refs/tags/", ""),
    ("refs/heads/", ""),
    ("refs/remotes/", ""),
    ("refs/remotes/", "/HEAD"),
];

/// One suffix of a revision.
#[derive(Debug, PartialEq)]
enum Step<'a> {
    Ancestor(usize),
    Parent(usize),
    Peel(&'a str),
    Search(&'a str),
    Path(&'a str),
}

/// The type that a revision is to lead to. It decides between objects that share a short id.
#[derive(Clone, Copy)]
pub enum Wanted {
    Any,
    Blob,
    /// A commit, and no tag of one.
    Commit,
    Commitish,
    Treeish,
}

impl Step<'_> {
    fn wants(&self) -> Wanted {
        match self {
            Self::Ancestor(_) | Self::Parent(_) | Self::Search(_) | Self::Peel("commit") => {
                Wanted::Commitish
            }
            Self::Path(_) | Self::Peel("tree") => Wanted::Treeish,
            Self::Peel(_) => Wanted::Any,
        }
    }
}

impl Reader {
    /// `None` for a revision that is unknown, ambiguous, malformed or a range.
    pub fn resolve(&self, revspec: &str) -> Result<Option<ObjectId>> {
        self.resolve_as(revspec.as_bytes(), Wanted::Any)
    }

    /// What `revspec` names. If that is nothing, the error blames `field`.
    pub fn require_object(&self, field: &'static str, revspec: &str) -> Result<Object> {
        let found = self.resolve(revspec)?.map_or(Ok(None), |id| self.object(id))?;
        found.ok_or_else(|| {
            Error::invalid(field, format!("there is no revision {}", quoted(revspec)))
        })
    }

    pub fn resolve_commit(&self, revspec: impl AsRef<[u8]>) -> Result<Option<ObjectId>> {
        let found = self.resolve_as(revspec.as_ref(), Wanted::Commitish)?;
        found.map_or(Ok(None), |id| self.peel_to_commit(id))
    }

    pub fn resolve_root(&self, revspec: &str) -> Result<Option<TreePlace>> {
        self.resolve_as(revspec.as_bytes(), Wanted::Treeish)?.map_or(Ok(None), |id| self.root(id))
    }

    /// The id is not peeled, and an id that only one object has is found whatever its type.
    pub(super) fn resolve_as(&self, revspec: &[u8], wanted: Wanted) -> Result<Option<ObjectId>> {
        let (name, suffixes) = split_name(revspec);
        let Ok(mut rest) = suffixes.to_str() else { return Ok(None) };
        let wanted = next_step(rest).map_or(wanted, |(step, _)| step.wants());
        let mut found = self.resolve_name(name, wanted)?;
        while let (Some(id), false) = (found, rest.is_empty()) {
            let Some((step, tail)) = next_step(rest) else { return Ok(None) };
            (found, rest) = (self.apply(id, step)?, tail);
        }
        Ok(found)
    }

    fn resolve_name(&self, name: &[u8], wanted: Wanted) -> Result<Option<ObjectId>> {
        if let Ok(id) = ObjectId::from_hex(name) {
            return Ok(self.header(id)?.map(|_| id));
        }
        if let Some(found) = self.find_ref(if name == b"@" { b"HEAD" } else { name })? {
            return Ok(Some(found.target));
        }
        match described(name) {
            Some((_, hex)) => self.find_short_id(hex, Wanted::Commit),
            None => self.find_short_id(name, wanted),
        }
    }

    pub(in crate::git) fn find_ref(&self, name: &[u8]) -> Result<Option<Ref>> {
        self.first_reference(full_names(name))
    }

    pub(super) fn find_short_id(&self, hex: &[u8], wanted: Wanted) -> Result<Option<ObjectId>> {
        let fits = (Prefix::MIN_HEX_LEN..=HASH.len_in_hex()).contains(&hex.len());
        let prefix = hex.to_str().ok().filter(|_| fits).and_then(|hex| Prefix::from_hex(hex).ok());
        let Some(prefix) = prefix else { return Ok(None) };
        let (objects, mut candidates) = (&self.handle.repo.objects, HashSet::new());
        let found = objects.lookup_prefix(prefix, Some(&mut candidates));
        if let Some(Ok(only)) = found.map_err(Error::internal)? {
            return Ok(Some(only));
        }
        let mut fitting = None;
        for id in candidates {
            if self.is_wanted(id, wanted)? && fitting.replace(id).is_some() {
                return Ok(None);
            }
        }
        Ok(fitting)
    }

    fn is_wanted(&self, id: ObjectId, wanted: Wanted) -> Result<bool> {
        Ok(match wanted {
            Wanted::Any => true,
            Wanted::Blob => matches!(self.header(id)?, Some((Kind::Blob, _))),
            Wanted::Commit => matches!(self.header(id)?, Some((Kind::Commit, _))),
            Wanted::Commitish => self.peel_to_commit(id)?.is_some(),
            Wanted::Treeish => self.root(id)?.is_some(),
        })
    }

    fn apply(&self, id: ObjectId, step: Step<'_>) -> Result<Option<ObjectId>> {
        match (step, self.peel(id)?) {
            (_, None) => Ok(None),
            (Step::Ancestor(count), Some(Object::Commit { id, .. })) => self.ancestor(id, count),
            (Step::Parent(0) | Step::Peel("commit" | ""), Some(Object::Commit { id, .. })) => {
                Ok(Some(id))
            }
            (Step::Parent(nth), Some(Object::Commit { id, .. })) => {
                self.inspect(id, |commit: &Commit| commit.parents.get(nth - 1).copied())
            }
            (Step::Search(pattern), Some(Object::Commit { id, .. })) => {
                self.find_message(id, pattern)
            }
            (Step::Peel(""), Some(Object::Tree(id)))
            | (Step::Peel("blob" | ""), Some(Object::Blob { id, .. })) => Ok(Some(id)),
            (Step::Peel("object"), _) => Ok(Some(id)),
            (Step::Peel("tag"), _) => {
                Ok(matches!(self.header(id)?, Some((Kind::Tag, _))).then_some(id))
            }
            (Step::Peel("tree") | Step::Path(""), _) => Ok(self.root(id)?.map(|root| root.id)),
            (Step::Path(path), _) => {
                let Some(root) = self.root(id)? else { return Ok(None) };
                Ok(self.entry(&root, path.as_bytes())?.map(|entry| entry.id))
            }
            _ => Ok(None),
        }
    }
}

/// The refs that a bare name may stand for, in git's order.
pub(super) fn full_names(name: &[u8]) -> impl Iterator<Item = BString> + Clone {
    NAME_RULES
        .iter()
        .map(move |(before, after)| [before.as_bytes(), name, after.as_bytes()].concat().into())
}

/// The name that a revision starts with, and its suffixes.
pub(super) fn split_name(revspec: &[u8]) -> (&[u8], &[u8]) {
    revspec.split_at(revspec.find_byteset("~^:").unwrap_or(revspec.len()))
}

/// The tag and the short id in `{tag}-{count}-g{short id}`, which `git describe` writes.
pub(super) fn described(name: &[u8]) -> Option<(&[u8], &[u8])> {
    let (start, hex) = name.rsplit_once_str("-g")?;
    let (tag, count) = start.rsplit_once_str("-")?;
    let is_count = !count.is_empty() && count.iter().all(u8::is_ascii_digit);
    (is_count && !tag.contains_str("..")).then_some((tag, hex))
}

fn next_step(suffixes: &str) -> Option<(Step<'_>, &str)> {
    if let Some(path) = suffixes.strip_prefix(':') {
        return Some((Step::Path(path), ""));
    }
    if let Some(braced) = suffixes.strip_prefix("^{") {
        // A pattern may hold braces, so the one that closes is followed by a suffix or nothing.
        let closes = |rest: &str| rest.is_empty() || rest.starts_with(['~', '^', ':']);
        let (end, _) = braced.match_indices('}').find(|(at, _)| closes(&braced[at + 1..]))?;
        let inner = &braced[..end];
        return Some((
            inner.strip_prefix('/').map_or(Step::Peel(inner), Step::Search),
            &braced[end + 1..],
        ));
    }
    let tail = suffixes.strip_prefix(['~', '^'])?;
    let (digits, rest) = tail.split_at(tail.bytes().take_while(u8::is_ascii_digit).count());
    let count = if digits.is_empty() { 1 } else { digits.parse().ok()? };
    Some((
        if suffixes.starts_with('~') { Step::Ancestor(count) } else { Step::Parent(count) },
        rest,
    ))
}
