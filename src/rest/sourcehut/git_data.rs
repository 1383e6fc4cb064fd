//! Refs, logs, trees and blobs.

use std::{collections::HashMap, slice};

use data_encoding::BASE64;
use serde::Serialize;
use utoipa::ToSchema;

use super::paging::{PAGE_SIZE, Results, StartAt, timestamp};
use crate::{
    forge,
    git::{self, EntryKind, ObjectId, Reader, RefFilter, Wanted},
    http::text_or_bytes_response,
    model::{Action, Error, Result, Urls},
    rest::{
        call::Call,
        input::Query,
        reply::{File, Json},
    },
};

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Reference)]
pub struct Reference {
    name: String,
    /// For an annotated tag, the tag object.
    target: String,
    /// Newest first. Only an annotated tag has any.
    artifacts: Vec<Artifact>,
}

#[derive(Clone, Serialize, ToSchema)]
#[schema(as = sourcehut::Artifact)]
struct Artifact {
    created: String,
    checksum: String,
    size: i64,
    filename: String,
    url: String,
}

impl Artifact {
    fn of(urls: &Urls, artifact: forge::Artifact) -> Self {
        let forge::Artifact { created, checksum, size, filename, .. } = artifact;
        let url = urls.artifact(&checksum, &filename);
        Self { created: timestamp(created.to_utc()), checksum, size, filename, url }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Commit)]
pub struct Commit {
    id: String,
    short_id: String,
    author: Person,
    committer: Person,
    /// The author's time.
    timestamp: String,
    message: String,
    tree: String,
    parents: Vec<String>,
    signature: Option<Signature>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Person)]
struct Person {
    email: String,
    name: String,
}

/// Both in base64.
#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Signature)]
struct Signature {
    signature: String,
    data: String,
}

impl From<&git::Commit> for Commit {
    fn from(commit: &git::Commit) -> Self {
        let person =
            |who: &git::Signature| Person { email: who.email.clone(), name: who.name.clone() };
        Self {
            id: commit.id.to_string(),
            short_id: git::short_id(commit.id),
            author: person(&commit.author),
            committer: person(&commit.committer),
            timestamp: timestamp(commit.author.time),
            message: commit.message.clone(),
            tree: commit.tree.to_string(),
            parents: commit.parents.iter().map(ToString::to_string).collect(),
            signature: commit.signature().map(|signed| Signature {
                signature: BASE64.encode(&signed.signature),
                data: BASE64.encode(&signed.payload),
            }),
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Tree)]
pub struct Tree {
    id: String,
    short_id: String,
    entries: Vec<Entry>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Entry)]
struct Entry {
    name: String,
    id: String,
    /// `tree`, `blob`, or `commit` for a submodule.
    r#type: &'static str,
    mode: u32,
}

impl From<git::Entry> for Entry {
    fn from(entry: git::Entry) -> Self {
        let r#type = match entry.kind() {
            EntryKind::Directory => "tree",
            EntryKind::Submodule => "commit",
            EntryKind::File | EntryKind::Executable | EntryKind::Symlink => "blob",
        };
        Self { name: entry.name().to_string(), id: entry.id.to_string(), r#type, mode: entry.mode }
    }
}

/// One page holds them all, as sourcehut's clients assume.
pub async fn refs(call: Call, (): ()) -> Result<Results<Reference>> {
    let repo = call.repo(Action::ReadObjects).await?;
    let mut by_commit = HashMap::<_, Vec<_>>::new();
    for artifact in
        call.forge.artifacts.artifacts(slice::from_ref(&repo)).await?.into_values().flatten()
    {
        let of_commit = by_commit.entry(artifact.commit_id.clone()).or_default();
        of_commit.push(Artifact::of(call.forge.urls(), artifact));
    }
    let read = move |git: &Reader| {
        let describe = |found: git::Ref| {
            let commit = if by_commit.is_empty() { None } else { git.annotated_commit(&found)? };
            let artifacts = commit.and_then(|id| by_commit.get(&id.to_string()).cloned());
            let (name, target) = (found.name.to_string(), found.target.to_string());
            Ok(Reference { name, target, artifacts: artifacts.unwrap_or_default() })
        };
        let refs = git.references(&RefFilter::default(), None, usize::MAX)?;
        refs.items.into_iter().map(describe).collect()
    };
    let results: Vec<_> = call.read(&repo, read).await?;
    let count = results.len();
    Ok(Results { next: None, results, total: count as i64, results_per_page: count })
}

/// A commit id alone would lose merged history, so `next` is the tip and an offset from it.
fn log_position(start: &str) -> Option<(ObjectId, usize)> {
    let (tip, skip) = start.split_once('-').unwrap_or((start, "0"));
    Some((git::parse_id(tip)?, skip.parse::<u32>().ok()? as usize))
}

pub async fn log(call: Call, Query(start): Query<StartAt>) -> Result<Results<Commit>> {
    let repo = call.repo(Action::ReadObjects).await?;
    let (position, revision) = (start.parse(log_position)?, call.bytes("ref").to_vec());
    let read = move |git: &Reader| {
        let (tip, skip) = match position {
            Some(position) => position,
            None if revision.is_empty() && git.head()?.is_none() => {
                let results = Vec::new();
                return Ok(Results { next: None, results, total: 0, results_per_page: PAGE_SIZE });
            }
            None => (split(git, &revision, Wanted::Commitish)?.0, 0),
        };
        let tip = git.peel_to_commit(tip)?.ok_or_else(|| Error::not_found("commit"))?;
        let page = git.log(tip, skip, PAGE_SIZE)?;
        Ok(Results {
            next: page.more.then(|| format!("{tip}-{}", skip + PAGE_SIZE)),
            results: page.items.iter().map(|commit| (&**commit).into()).collect(),
            total: -1,
            results_per_page: PAGE_SIZE,
        })
    };
    repo.objects()?.read_heavy(&call.cancel, read).await
}

pub async fn tree(call: Call, (): ()) -> Result<Json<Tree>> {
    let repo = call.repo(Action::ReadObjects).await?;
    let ref_and_path = call.bytes("ref").to_vec();
    let read = move |git: &Reader| {
        let (revision, path) = split(git, &ref_and_path, Wanted::Treeish)?;
        let tree = git.root(revision)?.map_or(Ok(None), |root| git.subtree(root, path))?;
        let tree = tree.ok_or_else(|| Error::not_found("tree"))?;
        let entries = git.entries(&tree, false, 0, usize::MAX)?.map(Into::into).items;
        Ok(Tree { id: tree.id.to_string(), short_id: git::short_id(tree.id), entries })
    };
    call.read(&repo, read).await.map(Json)
}

pub async fn blob(call: Call, (): ()) -> Result<File> {
    let repo = call.repo(Action::ReadObjects).await?;
    text_or_bytes_response(&call.conditions, &repo, call.bytes("ref").to_vec()).await.map(File)
}

/// No revision means HEAD.
fn split<'a>(git: &Reader, ref_and_path: &'a [u8], wanted: Wanted) -> Result<(ObjectId, &'a [u8])> {
    let ref_and_path = if ref_and_path.is_empty() { b"HEAD" } else { ref_and_path };
    git.split_revision_as(ref_and_path, wanted)?.ok_or_else(|| Error::not_found("reference"))
}
