//! Repository resources.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    paging::{PAGE_SIZE, Results, StartAt, timestamp},
    users::ShortUser,
};
use crate::{
    forge::{NewRepo, Repo, RepoChanges, RepoFilter, Start},
    model::{Action, RepoId, Result, Visibility},
    rest::{
        call::Call,
        input::{Body, Query},
        lenient::chosen,
        reply::{Empty, Json},
    },
};

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Repository)]
pub struct Repository {
    id: i64,
    created: String,
    updated: String,
    name: String,
    owner: ShortUser,
    description: Option<String>,
    /// `public`, `unlisted` or `private`.
    visibility: &'static str,
}

impl From<&Repo> for Repository {
    fn from(repo: &Repo) -> Self {
        Self {
            id: repo.id.0,
            created: timestamp(repo.created.to_utc()),
            updated: timestamp(repo.updated.to_utc()),
            name: repo.name.clone(),
            owner: repo.owner().into(),
            description: repo.description.clone(),
            visibility: repo.visibility.as_str(),
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[schema(as = sourcehut::NewRepository)]
pub struct NewRepository {
    name: String,
    description: Option<String>,
    /// `public` (the default), `unlisted` or `private`.
    visibility: Option<String>,
}

/// What is null or absent stays as it is.
#[derive(Deserialize, ToSchema)]
#[schema(as = sourcehut::RepositoryChanges)]
pub struct Changes {
    /// The old name keeps working.
    name: Option<String>,
    /// An empty one clears it.
    description: Option<String>,
    visibility: Option<String>,
}

pub async fn list(call: Call, Query(start): Query<StartAt>) -> Result<Results<Repository>> {
    let from = start.parse(|id| id.parse().ok().map(RepoId))?;
    let filter = RepoFilter { owner: Some(call.owner().await?.id), ..RepoFilter::default() };
    let start = Start::NewestCreated { from, skip: 0 };
    let rows = call.forge.access.repositories(&call.caller, &filter, start, PAGE_SIZE + 1).await?;
    let total = call.forge.access.count_repositories(&call.caller, &filter).await?;
    Ok(Results::by_id(rows, total, |repo| repo.id.0, |repo| repo.into()))
}

pub async fn get(call: Call, (): ()) -> Result<Json<Repository>> {
    Ok(Json((&call.repo(Action::ReadMetadata).await?).into()))
}

pub async fn create(call: Call, Body(new): Body<NewRepository>) -> Result<Json<Repository, 201>> {
    let new = NewRepo {
        owner: None,
        name: new.name.parse()?,
        description: new.description,
        visibility: chosen(new.visibility).map_or(Ok(Visibility::Public), |word| word.parse())?,
    };
    Ok(Json((&call.forge.repos.create_repository(&call.caller, new).await?).into()))
}

pub async fn update(call: Call, Body(changes): Body<Changes>) -> Result<Json<Repository>> {
    let changes = RepoChanges {
        name: changes.name.map(|name| name.parse()).transpose()?,
        description: changes.description.map(Some),
        visibility: chosen(changes.visibility).map(|word| word.parse()).transpose()?,
        ..RepoChanges::default()
    };
    Ok(Json(
        (&call.forge.repos.update_repository(&call.caller, call.repo_key()?, changes).await?)
            .into(),
    ))
}

pub async fn delete(call: Call, (): ()) -> Result<Empty> {
    call.forge.repos.delete_repository(&call.caller, call.repo_key()?).await.map(|_| Empty)
}
