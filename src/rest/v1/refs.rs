//! Branches and tags.

use serde::Serialize;
use utoipa::ToSchema;

use super::{
    paging::{Paged, Paging},
    timestamp,
};
use crate::{
    forge::{self, PeeledRef, Repo},
    git,
    model::Result,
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
    fn of(commits_url: &str, PeeledRef { reference, commit }: &PeeledRef) -> Self {
        let commit = commit.as_ref().map(|commit| Tip {
            id: commit.id.to_string(),
            sha: commit.id.to_string(),
            message: commit.message.clone(),
            url: format!("{commits_url}/{}", commit.id),
            author: (&commit.author).into(),
            committer: (&commit.committer).into(),
            timestamp: timestamp(commit.author.time),
        });
        let commit_sha = commit.as_ref().map(|commit| commit.id.clone());
        Self { name: reference.short_name().to_string(), commit_sha, commit }
    }
}

impl Branch {
    fn of(commits_url: &str, branch: &forge::Branch) -> Self {
        Self {
            tip: Tag::of(commits_url, &branch.tip),
            is_default: branch.is_default,
            protected: false,
        }
    }
}

fn commits_url(call: &Call, repo: &Repo) -> String {
    call.api_url(format_args!("/repos/{}/commits", repo.full_name()))
}

pub async fn branches(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Branch>> {
    let (content, window) = (call.content().await?, paging.window(&call));
    let (branches, total) = content.branches(window.skip(), window.size).await?;
    let url = commits_url(&call, content.repo());
    Ok(window.reply(&call, branches.iter().map(|it| Branch::of(&url, it)).collect(), total))
}

pub async fn branch(call: Call, (): ()) -> Result<Json<Branch>> {
    let content = call.content().await?;
    let branch = content.branch(call.bytes("branch")).await?;
    Ok(Json(Branch::of(&commits_url(&call, content.repo()), &branch)))
}

pub async fn tags(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Tag>> {
    let (content, window) = (call.content().await?, paging.window(&call));
    let (tags, total) = content.tags(window.skip(), window.size).await?;
    let url = commits_url(&call, content.repo());
    Ok(window.reply(&call, tags.iter().map(|it| Tag::of(&url, it)).collect(), total))
}
