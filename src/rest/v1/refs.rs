//! Branches and tags.

use std::{slice, sync::Arc};

use serde::Serialize;
use utoipa::ToSchema;

use super::{
    paging::{Paged, Paging},
    timestamp,
};
use crate::{
    forge::{self, PeeledRef, Repo, RepoContent},
    git,
    model::{RefRule, Result},
    rest::{call::Call, input::Query, reply::Json},
};

#[derive(Serialize, ToSchema)]
pub struct Branch {
    #[serde(flatten)]
    tip: Tag,
    is_default: bool,
    /// Whether any rule on refs applies to it.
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
    async fn of(
        call: &Call,
        content: &RepoContent,
        rules: &Arc<[RefRule]>,
        branch: &forge::Branch,
    ) -> Result<Self> {
        let name = branch.tip.reference.name.clone();
        Ok(Self {
            tip: Tag::of(&commits_url(call, content.repo()), &branch.tip),
            is_default: branch.is_default,
            protected: !content.matching_rules(rules.clone(), name).await?.is_empty(),
        })
    }
}

async fn rules(call: &Call, repo: &Repo) -> Result<Arc<[RefRule]>> {
    let mut found = call.forge.refs.ref_rules(slice::from_ref(repo)).await?;
    Ok(found.remove(&repo.id).unwrap_or_default().into())
}

fn commits_url(call: &Call, repo: &Repo) -> String {
    call.api_url(format_args!("/repos/{}/commits", repo.full_name()))
}

pub async fn branches(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Branch>> {
    let (content, window) = (call.content().await?, paging.window(&call));
    let (branches, total) = content.branches(window.skip(), window.size).await?;
    let (rules, mut page) = (rules(&call, content.repo()).await?, Vec::new());
    for branch in &branches {
        page.push(Branch::of(&call, &content, &rules, branch).await?);
    }
    Ok(window.reply(&call, page, total))
}

pub async fn branch(call: Call, (): ()) -> Result<Json<Branch>> {
    let content = call.content().await?;
    let branch = content.branch(call.bytes("branch")).await?;
    let rules = rules(&call, content.repo()).await?;
    Branch::of(&call, &content, &rules, &branch).await.map(Json)
}

pub async fn tags(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Tag>> {
    let (content, window) = (call.content().await?, paging.window(&call));
    let (tags, total) = content.tags(window.skip(), window.size).await?;
    let url = commits_url(&call, content.repo());
    Ok(window.reply(&call, tags.iter().map(|it| Tag::of(&url, it)).collect(), total))
}
