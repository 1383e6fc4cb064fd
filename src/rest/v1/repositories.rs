//! One repository: its settings, its topics and its end.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    creation::{repo_name, visibility},
    repository_reply::Repository,
};
use crate::{
    forge::{Repo, RepoChanges, RepoKey},
    model::{Action, RepoName, Result, Visibility},
    rest::{
        call::Call,
        input::Body,
        lenient::{Flag, Names, chosen, nullable},
        reply::{Empty, Json},
    },
};

/// What is absent stays as it is.
#[derive(Deserialize, ToSchema)]
pub struct RepositoryChanges {
    /// The old name keeps working.
    name: Option<String>,
    #[serde(default, deserialize_with = "nullable")]
    #[schema(value_type = Option<String>)]
    description: Option<Option<String>>,
    #[serde(default, deserialize_with = "nullable")]
    #[schema(value_type = Option<String>)]
    homepage: Option<Option<String>>,
    /// `public`, `unlisted` or `private`.
    visibility: Option<String>,
    private: Option<Flag>,
    default_branch: Option<String>,
    archived: Option<Flag>,
    is_template: Option<Flag>,
    has_issues: Option<Flag>,
    has_pulls: Option<Flag>,
}

#[derive(Deserialize, ToSchema)]
pub struct Transfer {
    new_owner: String,
    new_name: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub struct NewTopics {
    names: Names,
}

#[derive(Serialize, ToSchema)]
pub struct Topics {
    names: Vec<String>,
}

impl From<Repo> for Topics {
    fn from(repo: Repo) -> Self {
        Self { names: repo.topics.as_slice().to_vec() }
    }
}

pub async fn get(call: Call, (): ()) -> Result<Json<Repository>> {
    Repository::of(&call, &call.repo(Action::ReadMetadata).await?).await.map(Json)
}

/// Clients send the name back with every change, which must not put it in lower case.
fn other_name(call: &Call, repo: &Repo, name: Option<String>) -> Result<Option<RepoName>> {
    name.filter(|name| *name != repo.name).map(|name| repo_name(call, &name)).transpose()
}

pub async fn update(call: Call, Body(sent): Body<RepositoryChanges>) -> Result<Json<Repository>> {
    let repo = call.repo(Action::OpenSettings).await?;
    // An unlisted repository reads as `private: false`, so that value sent back changes nothing.
    let is_echo = |flag: &Flag| {
        !flag.0 && repo.visibility == Visibility::Unlisted && sent.visibility.is_none()
    };
    let private = sent.private.filter(|flag| !is_echo(flag));
    let changes = RepoChanges {
        name: other_name(&call, &repo, sent.name)?,
        description: sent.description,
        homepage: sent.homepage,
        visibility: visibility(sent.visibility, private)?,
        readme: None,
        default_branch: sent.default_branch,
        archived: sent.archived.map(|flag| flag.0),
        template: sent.is_template.map(|flag| flag.0),
        has_issues: sent.has_issues.map(|flag| flag.0),
        has_pulls: sent.has_pulls.map(|flag| flag.0),
    };
    let repo =
        call.forge.repos.update_repository(&call.caller, RepoKey::Id(repo.id), changes).await?;
    Repository::of(&call, &repo).await.map(Json)
}

pub async fn delete(call: Call, (): ()) -> Result<Empty> {
    let repo = call.repo(Action::Delete).await?;
    let caller = if call.is_gogs() { call.caller.under_owner_rule() } else { call.caller.clone() };
    call.forge.repos.delete_repository(&caller, RepoKey::Id(repo.id)).await.map(|_| Empty)
}

pub async fn transfer(call: Call, Body(to): Body<Transfer>) -> Result<Json<Repository, 202>> {
    let repo = call.repo(Action::Transfer).await?;
    let name = other_name(&call, &repo, chosen(to.new_name))
        .map_err(|error| error.for_field("new_name"))?;
    let key = RepoKey::Id(repo.id);
    let repo = call.forge.repos.transfer_repository(&call.caller, key, &to.new_owner, name).await?;
    Repository::of(&call, &repo).await.map(Json)
}

pub async fn topics(call: Call, (): ()) -> Result<Json<Topics>> {
    Ok(Json(call.repo(Action::ReadMetadata).await?.into()))
}

pub async fn set_topics(call: Call, Body(new): Body<NewTopics>) -> Result<Json<Topics>> {
    Ok(Json(
        call.forge.repos.set_topics(&call.caller, call.repo_key()?, &new.names.0).await?.into(),
    ))
}

pub async fn clear_topics(call: Call, (): ()) -> Result<Empty> {
    call.forge.repos.set_topics(&call.caller, call.repo_key()?, &[]).await.map(|_| Empty)
}
