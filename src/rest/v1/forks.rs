//! Forking, and bringing forks and mirrors up to date.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    creation::{Created, repo_name, visibility},
    repository_reply::Repository,
};
use crate::{
    forge::NewFork,
    model::Result,
    rest::{
        call::Call,
        input::Body,
        lenient::{Flag, chosen},
        reply::{Empty, Json},
    },
};

/// What is absent follows the source.
#[derive(Deserialize, ToSchema)]
pub struct ForkRequest {
    /// The caller by default.
    organization: Option<String>,
    name: Option<String>,
    description: Option<String>,
    visibility: Option<String>,
    private: Option<Flag>,
}

#[derive(Deserialize, ToSchema)]
pub struct SyncRequest {
    /// The default branch by default.
    branch: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct SyncOutcome {
    merged: bool,
    message: &'static str,
    /// This and the rest come only if `merged`.
    #[serde(skip_serializing_if = "Option::is_none")]
    old_oid: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new_oid: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    base_branch: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    merge_type: Option<&'static str>,
}

pub async fn create(call: Call, Body(sent): Body<ForkRequest>) -> Result<Created> {
    let fork = NewFork {
        owner: chosen(sent.organization),
        name: chosen(sent.name).map(|name| repo_name(&call, &name)).transpose()?,
        description: sent.description,
        visibility: visibility(sent.visibility, sent.private)?,
    };
    let repo = call.forge.repos.fork_repository(&call.caller, call.repo_key()?, fork).await?;
    Repository::of(&call, &repo).await.map(Json)
}

pub async fn sync(call: Call, Body(sent): Body<SyncRequest>) -> Result<Json<SyncOutcome>> {
    let branch = chosen(sent.branch);
    let sync = call.forge.refs.sync_fork(&call.caller, call.repo_key()?, branch.as_deref()).await?;
    let merged = sync.merged();
    Ok(Json(SyncOutcome {
        merged,
        message: if merged { "fast-forwarded to upstream" } else { "already up to date" },
        old_oid: merged.then(|| sync.old_or_zeros().to_string()),
        new_oid: merged.then(|| sync.new.to_string()),
        base_branch: merged.then_some(sync.branch),
        merge_type: merged.then_some("fast-forward"),
    }))
}

pub async fn sync_mirror(call: Call, (): ()) -> Result<Empty<202>> {
    call.forge.imports.sync_mirror(&call.caller, call.repo_key()?).await.map(|_| Empty)
}
