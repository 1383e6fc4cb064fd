//! The list of commits.

use chrono::DateTime;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{
    paging::{Paged, Window},
    timestamp,
};
use crate::{
    forge::Repo,
    git::{self, LogFilter, short_id},
    model::{Error, Result},
    rest::{call::Call, input::Query},
};

#[derive(Deserialize, IntoParams)]
pub struct Selection {
    /// The revision to begin at. The default branch by default.
    sha: Option<String>,
    /// Only commits that changed this file or folder.
    path: Option<String>,
    /// Part of the author's `Name <address>`, in any case, once `.mailmap` is applied.
    author: Option<String>,
    /// An RFC 3339 time.
    since: Option<String>,
    /// An RFC 3339 time.
    until: Option<String>,
    /// From 1.
    #[param(value_type = Option<u32>)]
    page: Option<String>,
    /// 30 by default, and 100 at most.
    #[param(value_type = Option<u32>)]
    per_page: Option<String>,
    /// Gogs' name for `per_page`.
    #[serde(rename = "pageSize")]
    #[param(value_type = Option<u32>)]
    page_size: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ListedCommit {
    sha: String,
    short_sha: String,
    subject: String,
    body: String,
    author: ListedPerson,
}

#[derive(Serialize, ToSchema)]
pub struct ListedPerson {
    name: String,
    email: String,
    date: String,
}

impl From<&git::Signature> for ListedPerson {
    fn from(who: &git::Signature) -> Self {
        Self { name: who.name.clone(), email: who.email.clone(), date: timestamp(who.time) }
    }
}

pub async fn list(call: Call, Query(selection): Query<Selection>) -> Result<Paged<ListedCommit>> {
    page(&call, selection, |_, commit| ListedCommit::of(commit)).await
}

impl ListedCommit {
    pub fn of(commit: &git::Commit) -> Self {
        Self {
            sha: commit.id.to_string(),
            short_sha: short_id(commit.id),
            subject: commit.summary(),
            body: body(&commit.message),
            author: (&commit.author).into(),
        }
    }
}

/// Gogs' shape.
#[derive(Serialize, ToSchema)]
pub struct ListedGogsCommit {
    #[serde(flatten)]
    link: ListedLink,
    commit: ListedContent,
    /// Null, since matching accounts by address would give their addresses away.
    author: Option<String>,
    /// Null, like `author`.
    committer: Option<String>,
    parents: Vec<ListedLink>,
}

#[derive(Serialize, ToSchema)]
struct ListedContent {
    author: ListedPerson,
    committer: ListedPerson,
    message: String,
}

#[derive(Serialize, ToSchema)]
struct ListedLink {
    sha: String,
    url: String,
}

pub async fn list_nested(
    call: Call,
    Query(selection): Query<Selection>,
) -> Result<Paged<ListedGogsCommit>> {
    page(&call, selection, |repo, commit| ListedGogsCommit::of(&call, repo, commit)).await
}

impl ListedGogsCommit {
    pub fn of(call: &Call, repo: &Repo, commit: &git::Commit) -> Self {
        let link = |id: &git::ObjectId| ListedLink {
            sha: id.to_string(),
            url: call.api_url(format_args!("/repos/{}/commits/{id}", repo.full_name())),
        };
        Self {
            link: link(&commit.id),
            commit: ListedContent {
                author: (&commit.author).into(),
                committer: (&commit.committer).into(),
                message: commit.message.clone(),
            },
            author: None,
            committer: None,
            parents: commit.parents.iter().map(link).collect(),
        }
    }
}

/// What follows the first paragraph.
fn body(message: &str) -> String {
    let lines = message.trim().lines().skip_while(|line| !line.trim().is_empty());
    let mut body = String::new();
    for line in lines.skip_while(|line| line.trim().is_empty()) {
        body.extend([if body.is_empty() { "" } else { "\n" }, line]);
    }
    body
}

async fn page<T>(
    call: &Call,
    selection: Selection,
    render: impl Fn(&Repo, &git::Commit) -> T,
) -> Result<Paged<T>> {
    let content = call.content().await?;
    let Selection { sha, path, author, since, until, page, per_page, page_size } = selection;
    let window = Window::asked(page.as_deref(), per_page.or(page_size).as_deref());
    let filter = LogFilter {
        path: path.unwrap_or_default(),
        author: author.unwrap_or_default(),
        since: since.map(|text| seconds("since", &text)).transpose()?,
        until: until.map(|text| seconds("until", &text)).transpose()?,
        ..LogFilter::default()
    };
    let Some(log) = content.resolve_log(sha, filter).await? else {
        return Ok(window.reply(call, Vec::new(), 0));
    };
    let found = content.log(log, window.skip(), window.size).await?;
    Ok(window.reply_uncounted(call, found.map(|commit| render(content.repo(), &commit))))
}

fn seconds(field: &'static str, text: &str) -> Result<i64> {
    let problem = |_| Error::invalid(field, format!("write {field} as in 2030-01-31T12:00:00Z"));
    Ok(DateTime::parse_from_rfc3339(text).map_err(problem)?.timestamp())
}
