//! Branches and tags.

use serde::Serialize;
use utoipa::ToSchema;

use super::{
    paging::{Paged, Paging, Window},
    timestamp,
};
use crate::{
    forge::Repo,
    git::{self, BStr, Reader, Ref, RefFilter, RefKind},
    model::{Action, Error, Result},
    rest::{call::Call, input::Query, reply::Json},
};

#[derive(Serialize, ToSchema)]
pub struct Branch {
    #[serde(flatten)]
    tip: Tag,
    is_default: bool,
    /// No branch has rules of its own.
    protected: bool,
}

#[derive(Serialize, ToSchema)]
pub struct Tag {
    name: String,
    /// Null for a tag of a blob or a tree.
    commit_sha: Option<String>,
    commit: Option<Tip>,
}

#[derive(Serialize, ToSchema)]
struct Tip {
    id: String,
    sha: String,
    message: String,
    url: String,
    author: Person,
    committer: Person,
    /// The author's time.
    timestamp: String,
}

#[derive(Serialize, ToSchema)]
struct Person {
    name: String,
    email: String,
    /// Empty, since matching accounts by address would give their addresses away.
    username: &'static str,
}

impl From<&git::Signature> for Person {
    fn from(who: &git::Signature) -> Self {
        Self { name: who.name.clone(), email: who.email.clone(), username: "" }
    }
}

impl Tag {
    fn of(git: &Reader, commits_url: &str, found: &Ref) -> Result<Self> {
        let commit = git.peel_to_commit(found.target)?.map(|id| git.commit(id)).transpose()?;
        let commit = commit.map(|commit| Tip {
            id: commit.id.to_string(),
            sha: commit.id.to_string(),
            message: commit.message.clone(),
            url: format!("{commits_url}/{}", commit.id),
            author: (&commit.author).into(),
            committer: (&commit.committer).into(),
            timestamp: timestamp(commit.author.time),
        });
        let commit_sha = commit.as_ref().map(|commit| commit.id.clone());
        Ok(Self { name: found.short_name().to_string(), commit_sha, commit })
    }
}

impl Branch {
    fn of(git: &Reader, commits_url: &str, found: &Ref, default: &BStr) -> Result<Self> {
        let is_default = found.short_name() == default;
        Ok(Self { tip: Tag::of(git, commits_url, found)?, is_default, protected: false })
    }
}

fn commits_url(call: &Call, repo: &Repo) -> String {
    call.api_url(format_args!("/repos/{}/commits", repo.full_name()))
}

/// The refs in `window`, and how many there are in all.
fn page_of(git: &Reader, kind: RefKind, window: Window) -> Result<(Vec<Ref>, usize)> {
    let filter = RefFilter { kind: Some(kind) };
    let mut page = git.references(&filter, None, window.skip() + window.size)?;
    let total = if page.more { git.count_references(&filter)? } else { page.items.len() };
    Ok((page.items.split_off(window.skip().min(page.items.len())), total))
}

pub async fn branches(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Branch>> {
    let (repo, window) = (call.repo(Action::ReadObjects).await?, paging.window(&call));
    let url = commits_url(&call, &repo);
    let read = move |git: &Reader| {
        let ((refs, total), default) =
            (page_of(git, RefKind::Branch, window)?, git.default_branch()?);
        let branches = refs.iter().map(|found| Branch::of(git, &url, found, default.as_ref()));
        Ok((branches.collect::<Result<_>>()?, total))
    };
    let (branches, total) = call.read(&repo, read).await?;
    Ok(window.reply(&call, branches, total))
}

pub async fn branch(call: Call, (): ()) -> Result<Json<Branch>> {
    let repo = call.repo(Action::ReadObjects).await?;
    let (name, url) = ([b"refs/heads/", call.bytes("branch")].concat(), commits_url(&call, &repo));
    let read = move |git: &Reader, name: &[u8]| {
        let found = git.reference(name)?.ok_or_else(|| Error::not_found("branch"))?;
        Branch::of(git, &url, &found, git.default_branch()?.as_ref())
    };
    repo.objects()?.read_cache_first(&call.cancel, name, read).await.map(Json)
}

pub async fn tags(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Tag>> {
    let (repo, window) = (call.repo(Action::ReadObjects).await?, paging.window(&call));
    let url = commits_url(&call, &repo);
    let read = move |git: &Reader| {
        let (refs, total) = page_of(git, RefKind::Tag, window)?;
        Ok((refs.iter().map(|found| Tag::of(git, &url, found)).collect::<Result<_>>()?, total))
    };
    let (tags, total) = call.read(&repo, read).await?;
    Ok(window.reply(&call, tags, total))
}
