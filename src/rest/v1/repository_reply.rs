//! The repository object, which carries the keys of shithub, Gogs and GitHub at once.

use std::collections::HashMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::{accounts::User, timestamp};
use crate::{
    forge::Repo,
    model::{RepoId, RepoStatus, Result, Role, Visibility},
    rest::call::Call,
};

#[derive(Serialize, ToSchema)]
pub struct Repository {
    id: i64,
    name: String,
    full_name: String,
    owner: User,
    owner_login: String,
    owner_display_name: String,
    /// `user` or `org`.
    owner_type: &'static str,
    description: String,
    homepage: String,
    website: String,
    topics: Vec<String>,
    /// `public`, `unlisted` or `private`.
    visibility: &'static str,
    private: bool,
    default_branch: String,
    empty: bool,
    /// False where the caller cannot see the source.
    fork: bool,
    source_repo_id: Option<i64>,
    /// The source of a fork. Its own `parent` is always null.
    #[schema(no_recursion)]
    parent: Option<Box<Repository>>,
    mirror: bool,
    is_template: bool,
    archived: bool,
    has_issues: bool,
    has_pulls: bool,
    /// `init_pending`, `initialized` or `init_failed`.
    init_status: &'static str,
    star_count: i64,
    stars_count: i64,
    stargazers_count: i64,
    watcher_count: i64,
    watchers_count: i64,
    subscribers_count: i64,
    fork_count: i64,
    forks_count: i64,
    permissions: Permissions,
    url: String,
    html_url: String,
    clone_url: String,
    /// Empty where SSH is not served.
    ssh_url: String,
    created_at: String,
    updated_at: String,
    pushed_at: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Permissions {
    admin: bool,
    maintain: bool,
    push: bool,
    triage: bool,
    pull: bool,
}

impl From<Role> for Permissions {
    fn from(role: Role) -> Self {
        Self {
            admin: role >= Role::Admin,
            maintain: role >= Role::Maintain,
            push: role >= Role::Write,
            triage: role >= Role::Triage,
            pull: role >= Role::Read,
        }
    }
}

/// What the objects of one reply need from other rows, fetched once for all of them.
struct Related {
    /// The visible parents, and theirs.
    sources: HashMap<RepoId, Repo>,
    forks: HashMap<RepoId, i64>,
}

impl Related {
    async fn to(call: &Call, repos: &[Repo]) -> Result<Self> {
        let mut sources = parents_of(call, repos).await?;
        let parents: Vec<_> = sources.values().cloned().collect();
        sources.extend(parents_of(call, &parents).await?);
        let forks = call.forge.repos.count_forks(&call.caller, &[repos, &parents].concat()).await?;
        Ok(Self { sources, forks })
    }

    fn source_of(&self, repo: &Repo) -> Option<&Repo> {
        self.sources.get(&repo.parent_id?)
    }

    async fn render(&self, call: &Call, repo: &Repo) -> Result<Repository> {
        let mut object = self.render_alone(call, repo).await?;
        if let Some(source) = self.source_of(repo) {
            object.parent = Some(Box::new(self.render_alone(call, source).await?));
        }
        Ok(object)
    }

    async fn render_alone(&self, call: &Call, repo: &Repo) -> Result<Repository> {
        let (urls, owner, full_name) = (call.forge.urls(), repo.owner(), repo.full_name());
        let summary = repo.ref_summary().await;
        let source_repo_id = self.source_of(repo).map(|source| source.id.0);
        let forks = self.forks.get(&repo.id).copied().unwrap_or_default();
        let homepage = repo.homepage.clone().unwrap_or_default();
        Ok(Repository {
            id: repo.id.0,
            name: repo.name.clone(),
            owner: User::of(call, owner),
            owner_login: owner.name.clone(),
            owner_display_name: owner.display_name.clone().unwrap_or_default(),
            owner_type: owner.kind.as_str(),
            description: repo.description.clone().unwrap_or_default(),
            website: homepage.clone(),
            homepage,
            topics: repo.topics.as_slice().to_vec(),
            visibility: repo.visibility.as_str(),
            private: repo.visibility == Visibility::Private,
            default_branch: summary.default_branch.clone(),
            empty: summary.is_empty,
            fork: source_repo_id.is_some(),
            source_repo_id,
            parent: None,
            mirror: repo.mirror,
            is_template: repo.template,
            archived: repo.archived,
            has_issues: repo.has_issues,
            has_pulls: repo.has_pulls,
            init_status: match repo.status {
                RepoStatus::Initializing => "init_pending",
                RepoStatus::Ready => "initialized",
                RepoStatus::Failed => "init_failed",
            },
            star_count: repo.star_count,
            stars_count: repo.star_count,
            stargazers_count: repo.star_count,
            watcher_count: repo.watcher_count,
            watchers_count: repo.watcher_count,
            subscribers_count: repo.watcher_count,
            fork_count: forks,
            forks_count: forks,
            // Whoever sees a repository may pull it.
            permissions: repo.role().unwrap_or(Role::Read).into(),
            url: call.api_url(format_args!("/repos/{full_name}")),
            html_url: urls.repository(&full_name),
            clone_url: urls.clone_url(&full_name),
            ssh_url: urls.ssh_clone_url(&full_name).unwrap_or_default(),
            created_at: timestamp(repo.created.to_utc()),
            updated_at: timestamp(repo.updated.to_utc()),
            pushed_at: repo.pushed.map(|time| timestamp(time.to_utc())),
            full_name,
        })
    }
}

async fn parents_of(call: &Call, repos: &[Repo]) -> Result<HashMap<RepoId, Repo>> {
    let ids: Vec<_> = repos.iter().filter_map(|repo| repo.parent_id).collect();
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    call.forge.access.find_many(&call.caller, ids).await
}

impl Repository {
    pub async fn of(call: &Call, repo: &Repo) -> Result<Self> {
        Related::to(call, std::slice::from_ref(repo)).await?.render(call, repo).await
    }

    pub async fn all(call: &Call, repos: &[Repo]) -> Result<Vec<Self>> {
        let related = Related::to(call, repos).await?;
        let mut objects = Vec::with_capacity(repos.len());
        for repo in repos {
            objects.push(related.render(call, repo).await?);
        }
        Ok(objects)
    }
}
