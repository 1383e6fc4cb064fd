//! Revisions as `git rev-parse` reads them.
//!
//! gix's parser also consults reflogs, the index, configuration and any file named like a
//! pseudo-ref, and cannot be cancelled, so it is not given what users type.

use gix::{hash::Prefix, objs::Kind};
use grep_matcher::Matcher;
use grep_regex::RegexMatcherBuilder;

use super::{ByteSlice, HASH, Object, ObjectId, Reader, TreePlace, parse_id};
use crate::model::{Error, Result};

/// Where git looks for a bare name, in order: what goes before it and after it.
const NAME_RULES: [(&str, &str); 6] = [
    ("", ""),
    ("refs/", ""),
    ("refs/tags/", ""),
    ("refs/heads/", ""),
    ("refs/remotes/", ""),
    ("refs/remotes/", "/HEAD"),
];
const MAX_REGEX_BYTES: usize = 1 << 20;

/// One suffix of a revision.
#[derive(Debug, PartialEq)]
enum Step<'a> {
    Ancestor(usize),
    Parent(usize),
    Peel(&'a str),
    Search(&'a str),
    Path(&'a str),
}

impl Reader {
    /// `None` for a revision that is unknown, ambiguous, malformed or a range.
    pub fn resolve(&self, revspec: &str) -> Result<Option<ObjectId>> {
        let (name, mut rest) =
            revspec.split_at(revspec.find(['~', '^', ':']).unwrap_or(revspec.len()));
        let mut found = self.resolve_name(name)?;
        while let (Some(id), false) = (found, rest.is_empty()) {
            let Some((step, tail)) = next_step(rest) else { return Ok(None) };
            (found, rest) = (self.apply(id, step)?, tail);
        }
        Ok(found)
    }

    pub fn resolve_commit(&self, revspec: &str) -> Result<Option<ObjectId>> {
        self.resolve(revspec)?.map_or(Ok(None), |id| self.peel_to_commit(id))
    }

    pub fn resolve_root(&self, revspec: &str) -> Result<Option<TreePlace>> {
        self.resolve(revspec)?.map_or(Ok(None), |id| self.root(id))
    }

    /// Splits `{ref}/{path}` after the longest start that is a revision. The id is not peeled.
    pub fn split_revision<'a>(
        &self,
        ref_and_path: &'a [u8],
    ) -> Result<Option<(ObjectId, &'a [u8])>> {
        for end in [ref_and_path.len()].into_iter().chain(ref_and_path.rfind_iter("/")) {
            self.cancel.check()?;
            let revision = &ref_and_path[..end];
            let found = match revision.to_str() {
                Ok(revspec) => self.resolve(revspec)?,
                Err(_) => self.find_ref(revision)?,
            };
            if let Some(id) = found {
                return Ok(Some((id, ref_and_path.get(end + 1..).unwrap_or_default())));
            }
        }
        Ok(None)
    }

    fn resolve_name(&self, name: &str) -> Result<Option<ObjectId>> {
        if let Some(id) = parse_id(name) {
            return Ok(self.header(id)?.map(|_| id));
        }
        let name = if name == "@" { "HEAD" } else { name };
        if let Some(id) = self.find_ref(name.as_bytes())? {
            return Ok(Some(id));
        }
        // `git describe` writes `{tag}-{count}-g{short id}`.
        let described = name.rsplit_once("-g").filter(|(start, _)| {
            let count = start.rsplit_once('-').map(|(_, count)| count.parse::<u64>());
            matches!(count, Some(Ok(_))) && !start.contains("..")
        });
        self.find_short_id(described.map_or(name, |(_, hex)| hex))
    }

    fn find_ref(&self, name: &[u8]) -> Result<Option<ObjectId>> {
        let full = |(before, after): &(&str, &str)| {
            [before.as_bytes(), name, after.as_bytes()].concat().into()
        };
        Ok(self.first_reference(NAME_RULES.iter().map(full))?.map(|found| found.target))
    }

    fn find_short_id(&self, hex: &str) -> Result<Option<ObjectId>> {
        let fits = (Prefix::MIN_HEX_LEN..=HASH.len_in_hex()).contains(&hex.len());
        let Some(prefix) = Prefix::from_hex(hex).ok().filter(|_| fits) else { return Ok(None) };
        let found =
            self.handle.repo.objects.lookup_prefix(prefix, None).map_err(Error::internal)?;
        Ok(found.and_then(Result::ok))
    }

    fn apply(&self, id: ObjectId, step: Step<'_>) -> Result<Option<ObjectId>> {
        match (step, self.peel(id)?) {
            (_, None) => Ok(None),
            (Step::Ancestor(count), Some(Object::Commit(commit))) => {
                self.ancestor(commit.id, count)
            }
            (Step::Parent(0) | Step::Peel("commit" | ""), Some(Object::Commit(commit))) => {
                Ok(Some(commit.id))
            }
            (Step::Parent(nth), Some(Object::Commit(commit))) => {
                Ok(commit.parents.get(nth - 1).copied())
            }
            (Step::Search(pattern), Some(Object::Commit(commit))) => {
                self.search(commit.id, pattern)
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

    /// The newest commit whose message matches, or with `!-` in front does not.
    fn search(&self, tip: ObjectId, pattern: &str) -> Result<Option<ObjectId>> {
        let (pattern, wanted) = match pattern.as_bytes() {
            [b'!', b'-', ..] => (&pattern[2..], false),
            [b'!', b'!', ..] => (&pattern[1..], true),
            [b'!', ..] => return Ok(None),
            _ => (pattern, true),
        };
        let mut builder = RegexMatcherBuilder::new();
        builder
            .dot_matches_new_line(true)
            .size_limit(MAX_REGEX_BYTES)
            .dfa_size_limit(MAX_REGEX_BYTES);
        let Ok(regex) = builder.build(pattern) else { return Ok(None) };
        self.find_commit(tip, |commit| regex.is_match(commit.message.as_bytes()) == Ok(wanted))
    }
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
