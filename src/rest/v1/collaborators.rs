//! Collaborators.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    accounts::User,
    paging::{Paged, Paging},
    repository_reply::Permissions,
};
use crate::{
    forge::{self, Account},
    model::{Action, Error, Result, Role},
    rest::{
        call::Call,
        input::{Body, Query},
        lenient::chosen,
        reply::{Empty, Json},
    },
};

#[derive(Serialize, ToSchema)]
pub struct Collaborator {
    #[serde(flatten)]
    user: User,
    user_id: i64,
    role: &'static str,
    role_name: &'static str,
    permissions: Permissions,
}

impl Collaborator {
    fn of(call: &Call, row: &forge::Collaborator) -> Self {
        Self {
            user: User::of(call, &row.user),
            user_id: row.user.id.0,
            role: row.role.as_str(),
            role_name: row.role.as_str(),
            permissions: row.role.into(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Permission {
    user: String,
    /// A role, or `none` for a user who is no collaborator.
    permission: &'static str,
    role_name: &'static str,
}

/// With neither key, the role is `read`, or under `/gogs` `write`.
#[derive(Deserialize, ToSchema)]
pub struct Grant {
    /// `read` (`pull`), `triage`, `write` (`push`), `maintain` or `admin`.
    role: Option<String>,
    /// The key that Gogs and GitHub use for `role`.
    permission: Option<String>,
}

/// Oldest first, so that one who is added meanwhile shifts no page.
async fn all(call: &Call) -> Result<Vec<forge::Collaborator>> {
    let repo = call.repo(Action::ReadCollaborators).await?;
    let rows = call.forge.repos.collaborators(&[repo]).await?;
    Ok(rows.into_values().flat_map(|rows| rows.into_iter().rev()).collect())
}

async fn named_user(call: &Call) -> Result<Account> {
    call.forge
        .accounts
        .owner_named(call.text("username"))
        .await
        .map_err(|error| blame_user(call, error))
}

/// Gogs calls an unknown user bad input.
fn blame_user(call: &Call, error: Error) -> Error {
    match &error {
        Error::NotFound(what) if call.is_gogs() && what != "repository" => {
            Error::invalid("username", error.to_string())
        }
        _ => error,
    }
}

async fn role_of_named_user(call: &Call) -> Result<(Account, Option<Role>)> {
    let (rows, user) = (all(call).await?, named_user(call).await?);
    let role = rows.iter().find(|row| row.user.id == user.id).map(|row| row.role);
    Ok((user, role))
}

pub async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Collaborator>> {
    let rows = all(&call).await?.iter().map(|row| Collaborator::of(&call, row)).collect();
    Ok(paging.window(&call).cut(&call, rows))
}

pub async fn probe(call: Call, (): ()) -> Result<Empty> {
    let (_, role) = role_of_named_user(&call).await?;
    role.map(|_| Empty).ok_or_else(|| Error::not_found("collaborator"))
}

pub async fn permission(call: Call, (): ()) -> Result<Json<Permission>> {
    let (user, role) = role_of_named_user(&call).await?;
    let permission = role.map_or("none", Role::as_str);
    Ok(Json(Permission { user: user.name, permission, role_name: permission }))
}

pub async fn set(call: Call, Body(grant): Body<Grant>) -> Result<Json<Collaborator>> {
    let role = match (chosen(grant.role), chosen(grant.permission)) {
        (Some(role), _) => role.parse()?,
        (None, Some(role)) => role.parse().map_err(|error: Error| error.for_field("permission"))?,
        (None, None) if call.is_gogs() => Role::Write,
        (None, None) => Role::Read,
    };
    let set = call.forge.repos.set_collaborator(
        &call.caller,
        call.repo_key()?,
        call.text("username"),
        role,
    );
    let (_, row) = set.await.map_err(|error| blame_user(&call, error))?;
    Ok(Json(Collaborator::of(&call, &row)))
}

pub async fn set_silently(call: Call, grant: Body<Grant>) -> Result<Empty> {
    set(call, grant).await.map(|_| Empty)
}

pub async fn remove(call: Call, (): ()) -> Result<Empty> {
    let removal =
        call.forge.repos.remove_collaborator(&call.caller, call.repo_key()?, call.text("username"));
    removal.await.map(|_| Empty).map_err(|error| blame_user(&call, error))
}
