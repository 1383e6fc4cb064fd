//! Decodes commits and tags as leniently as git does, since old histories hold odd ones.

use std::sync::Arc;

use chrono::{DateTime, Datelike, FixedOffset};
use gix::objs::Kind;

use super::{
    fields::{Fields, TextEncoding},
    message,
    record::RecordCache,
};
use crate::{
    git::read::{ByteSlice, ObjectId, Reader, Record},
    model::{Error, Result},
};

const MAX_FURTHER_AUTHORS: usize = 100;

static COMMITS: RecordCache<Commit> = RecordCache::sharded(16_384, 16 << 20);
static TAGS: RecordCache<Tag> = RecordCache::sharded(4096, 4 << 20);

pub struct Commit {
    pub id: ObjectId,
    pub tree: ObjectId,
    pub parents: Vec<ObjectId>,
    pub author: Signature,
    /// Some old tools wrote more than one `author` line.
    pub(in crate::git::read) further_authors: Vec<Signature>,
    pub committer: Signature,
    pub message: String,
    /// The object's bytes, kept only if it is signed.
    signed: Option<Box<[u8]>>,
}

/// A cryptographic signature and the bytes that it covers.
pub struct Signed {
    pub signature: Vec<u8>,
    pub payload: Vec<u8>,
}

/// Who did something, and when.
#[derive(Clone)]
pub struct Signature {
    pub name: String,
    pub email: String,
    pub time: DateTime<FixedOffset>,
}

pub struct Tag {
    pub name: String,
    pub target: ObjectId,
    pub tagger: Option<Signature>,
    pub message: String,
}

impl Reader {
    pub fn commit(&self, id: ObjectId) -> Result<Arc<Commit>> {
        self.take(id)
    }

    pub fn tag(&self, id: ObjectId) -> Result<Arc<Tag>> {
        self.take(id)
    }
}

impl Record for Commit {
    const KIND: Kind = Kind::Commit;

    fn decode(id: ObjectId, data: &[u8]) -> Result<Self> {
        let fields = Fields::new(data);
        let (mut author, mut committer, mut label, mut is_signed) = (None, None, None, false);
        let mut further_authors = Vec::new();
        // Of several people in one role, `git log` shows the last.
        for line in fields.headers.lines() {
            match line.split_once_str(" ") {
                Some((b"author", who)) => {
                    let has_room = further_authors.len() < MAX_FURTHER_AUTHORS;
                    further_authors.extend(author.replace(who).filter(|_| has_room));
                }
                Some((b"committer", who)) => committer = Some(who),
                Some((b"encoding", name)) => label = label.or(Some(name)),
                Some((b"gpgsig", _)) => is_signed = true,
                _ => {}
            }
        }
        let encoding = TextEncoding::of(data, label);
        let person = |line| Signature::decode(line, encoding);
        Ok(Self {
            id,
            tree: fields.ids("tree").next().ok_or_else(|| malformed(id))?,
            parents: fields.ids("parent").collect(),
            author: person(author.unwrap_or_default()),
            further_authors: further_authors.into_iter().map(person).collect(),
            committer: person(committer.unwrap_or_default()),
            message: encoding.decode(fields.message),
            signed: is_signed.then(|| data.into()),
        })
    }

    fn weight(&self) -> usize {
        /// An answer may spell each parent as an id and an address.
        const PARENT_BYTES: usize = 200;
        let people = [&self.author, &self.committer].into_iter().chain(&self.further_authors);
        size_of::<Self>()
            + self.parents.len() * PARENT_BYTES
            + people.map(Signature::weight).sum::<usize>()
            + self.message.len()
            + self.signed.as_ref().map_or(0, |data| data.len())
    }

    fn cache() -> &'static RecordCache<Self> {
        &COMMITS
    }
}

impl Commit {
    /// The first paragraph on one line, as git's `%s`.
    pub fn summary(&self) -> String {
        message::summary(&self.message)
    }

    /// The first `max` keys and values of git's `%(trailers:only,unfold)`.
    pub fn trailers(&self, max: usize) -> Vec<(String, String)> {
        message::trailers(&self.message, max)
    }

    pub fn signature(&self) -> Option<Signed> {
        let data = self.signed.as_deref()?;
        let headers = Fields::new(data).headers;
        let (mut signature, mut payload) = (Vec::new(), Vec::new());
        let mut key: &[u8] = b"";
        for line in headers.lines_with_terminator() {
            let (start, value) = line.split_once_str(" ").unwrap_or((line, b""));
            if !start.is_empty() {
                key = start;
            }
            if key == b"gpgsig" {
                signature.extend_from_slice(value);
            } else if !key.starts_with(b"gpgsig") {
                payload.extend_from_slice(line);
            }
        }
        payload.extend_from_slice(&data[headers.len()..]);
        Some(Signed { signature, payload })
    }
}

/// All that a walk needs of a commit: its time and its parents.
pub fn time_and_parents(data: &[u8]) -> (u64, Vec<ObjectId>) {
    let fields = Fields::new(data);
    let time = fields.first("committer").and_then(|line| time_words(line).next()?.parse().ok());
    (time.unwrap_or(0), fields.ids("parent").collect())
}

impl Record for Tag {
    const KIND: Kind = Kind::Tag;

    fn decode(id: ObjectId, data: &[u8]) -> Result<Self> {
        let (fields, encoding) = (Fields::new(data), TextEncoding::of(data, None));
        Ok(Self {
            name: fields.first("tag").unwrap_or_default().to_str_lossy().into_owned(),
            target: fields.ids("object").next().ok_or_else(|| malformed(id))?,
            tagger: fields.first("tagger").map(|line| Signature::decode(line, encoding)),
            message: encoding.decode(fields.message),
        })
    }

    fn weight(&self) -> usize {
        let tagger = self.tagger.as_ref().map_or(0, Signature::weight);
        2 * size_of::<Self>() + self.name.len() + tagger + self.message.len()
    }

    fn cache() -> &'static RecordCache<Self> {
        &TAGS
    }
}

impl Signature {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.name.len() + self.email.len()
    }

    fn decode(line: &[u8], encoding: TextEncoding) -> Self {
        let (name, rest) = line.split_once_str("<").unwrap_or((line, b""));
        let email = rest.split_once_str(">").map_or(rest, |(email, _)| email);
        Self {
            name: encoding.decode(name.trim_ascii_end()),
            email: encoding.decode(email),
            time: time(line).unwrap_or_default(),
        }
    }
}

fn time_words(line: &[u8]) -> impl Iterator<Item = &str> {
    let tail = line.rsplit_once_str(">").and_then(|(_, tail)| tail.to_str().ok());
    tail.unwrap_or_default().split_ascii_whitespace()
}

fn time(line: &[u8]) -> Option<DateTime<FixedOffset>> {
    let mut words = time_words(line);
    let utc = DateTime::from_timestamp(words.next()?.parse().ok()?, 0)?;
    let offset = words.next().filter(|word| word.len() == "+0000".len());
    let offset = offset.and_then(|word| word.parse::<FixedOffset>().ok());
    let time = offset.map_or(utc.fixed_offset(), |offset| utc.with_timezone(&offset));
    [utc.year(), time.year()].iter().all(|year| (0..=9999).contains(year)).then_some(time)
}

fn malformed(id: ObjectId) -> Error {
    Error::internal(format!("object {id} is malformed"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_times_never_fail() {
        for (when, expected) in [
            ("60 -0130", "1969-12-31T22:31:00-01:30"),
            ("60 +051800", "1970-01-01T00:01:00+00:00"),
            ("60 --700", "1970-01-01T00:01:00+00:00"),
            ("999999999999 +0000", "1970-01-01T00:00:00+00:00"),
            ("", "1970-01-01T00:00:00+00:00"),
        ] {
            let line = format!("alice <alice@example.com> {when}");
            assert_eq!(time(line.as_bytes()).unwrap_or_default().to_rfc3339(), expected);
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn any_commit_with_a_tree_is_read(
            rest in "(author |committer |gpgsig |parent |encoding |latin1|[ <>\n:é+0-9-]|Key: ){0,30}",
        ) {
            let tree = ObjectId::from_hex(&[b'1'; 40]).unwrap();
            let data = format!("tree {tree}\n{rest}");
            let commit = Commit::decode(tree, data.as_bytes()).unwrap();
            assert_eq!(commit.tree, tree);
            assert!(!commit.summary().contains('\n'));
            assert!(commit.trailers(100).iter().all(|(key, _)| commit.message.contains(key)));
            assert!(commit.signature().is_none_or(|it| it.payload.len() < data.len()));
        }
    }
}
