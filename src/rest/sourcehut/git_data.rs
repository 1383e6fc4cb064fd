//! Refs, logs, trees and blobs.

use std::{collections::HashMap, slice};

use data_encoding::BASE64;
use serde::Serialize;
use utoipa::ToSchema;

use super::paging::{PAGE_SIZE, Results, StartAt, timestamp};
use crate::{
    forge::{self, LogStart},
    git::{self, EntryKind, ObjectId},
    http::text_or_bytes_response,
    model::{Action, Result, Urls},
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
    let content = call.content().await?;
    let mut by_commit = HashMap::<_, Vec<_>>::new();
    for artifact in call
        .forge
        .artifacts
        .artifacts(slice::from_ref(content.repo()))
        .await?
        .into_values()
        .flatten()
    {
        let of_commit = by_commit.entry(artifact.commit_id.clone()).or_default();
        of_commit.push(Artifact::of(call.forge.urls(), artifact));
    }
    let refs = content.all_references(!by_commit.is_empty()).await?;
    let describe = |(found, commit): (git::Ref, Option<ObjectId>)| {
        let artifacts = commit.and_then(|id| by_commit.get(&id.to_string()).cloned());
        let (name, target) = (found.name.to_string(), found.target.to_string());
        Reference { name, target, artifacts: artifacts.unwrap_or_default() }
    };
    let results: Vec<_> = refs.into_iter().map(describe).collect();
    let count = results.len();
    Ok(Results { next: None, results, total: count as i64, results_per_page: count })
}

/// A commit id alone would lose merged history, so `next` is the tip and an offset from it.
fn log_position(start: &str) -> Option<(ObjectId, usize)> {
    let (tip, skip) = start.split_once('-').unwrap_or((start, "0"));
    Some((git::parse_id(tip)?, skip.parse::<u32>().ok()? as usize))
}

pub async fn log(call: Call, Query(start): Query<StartAt>) -> Result<Results<Commit>> {
    let content = call.content().await?;
    let (start, skip) = match start.parse(log_position)? {
        Some((tip, skip)) => (LogStart::Object(tip), skip),
        None => (LogStart::RefAndPath(call.bytes("ref").to_vec()), 0),
    };
    let Some((tip, page)) = content.unfiltered_log(start, skip, PAGE_SIZE).await? else {
        return Ok(Results {
            next: None,
            results: Vec::new(),
            total: 0,
            results_per_page: PAGE_SIZE,
        });
    };
    Ok(Results {
        next: page.more.then(|| format!("{tip}-{}", skip + PAGE_SIZE)),
        results: page.items.iter().map(|commit| (&**commit).into()).collect(),
        total: -1,
        results_per_page: PAGE_SIZE,
    })
}

pub async fn tree(call: Call, (): ()) -> Result<Json<Tree>> {
    let content = call.content().await?;
    let (id, entries) = content.list_tree(call.bytes("ref").to_vec()).await?;
    let entries = entries.into_iter().map(Into::into).collect();
    Ok(Json(Tree { id: id.to_string(), short_id: git::short_id(id), entries }))
}

pub async fn blob(call: Call, (): ()) -> Result<File> {
    let repo = call.repo(Action::ReadObjects).await?;
    text_or_bytes_response(&call.conditions, &repo, call.bytes("ref").to_vec()).await.map(File)
}
