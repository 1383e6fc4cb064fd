//! Users, organizations and memberships.

use std::cmp::Reverse;

use serde::Serialize;
use utoipa::ToSchema;

use super::timestamp;
use crate::{
    forge::Account,
    model::Result,
    rest::{
        call::Call,
        reply::{Json, List},
    },
};

/// A user or an organization, under the keys of shithub, Gogs and GitHub.
#[derive(Serialize, ToSchema)]
pub struct User {
    id: i64,
    username: String,
    login: String,
    name: String,
    full_name: String,
    display_name: String,
    /// Empty but for the user themselves and site admins.
    email: String,
    /// Only for the user themselves and site admins.
    #[serde(skip_serializing_if = "Option::is_none")]
    email_verified: Option<bool>,
    /// Empty: there are no avatars.
    avatar_url: &'static str,
    /// `User` or `Organization`.
    r#type: &'static str,
    url: String,
    html_url: String,
    created_at: String,
}

impl User {
    pub fn of(call: &Call, account: &Account) -> Self {
        let (name, shown) = (&account.name, account.display_name.clone().unwrap_or_default());
        let (r#type, collection) =
            if account.is_organization() { ("Organization", "orgs") } else { ("User", "users") };
        Self {
            id: account.id.0,
            username: name.clone(),
            login: name.clone(),
            name: shown.clone(),
            full_name: shown.clone(),
            display_name: shown,
            email: call.caller.email_of(account).to_owned(),
            email_verified: call.caller.private_profile(account).map(|own| own.email_verified),
            avatar_url: "",
            r#type,
            url: call.api_url(format_args!("/{collection}/{name}")),
            html_url: call.forge.urls().at(format_args!("/{name}")),
            created_at: timestamp(account.created.to_utc()),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Organization {
    #[serde(flatten)]
    account: User,
    slug: String,
    description: String,
    location: String,
    website: String,
    allow_member_repo_create: bool,
}

impl Organization {
    fn of(call: &Call, org: Account) -> Self {
        Self {
            account: User::of(call, &org),
            slug: org.name,
            description: org.bio.unwrap_or_default(),
            location: org.location.unwrap_or_default(),
            website: org.url.unwrap_or_default(),
            allow_member_repo_create: org.members_create,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Member {
    #[serde(flatten)]
    user: User,
    user_id: i64,
    /// `owner` or `member`.
    role: &'static str,
    joined_at: String,
}

#[derive(Serialize, ToSchema)]
pub struct Membership {
    #[serde(flatten)]
    organization: Organization,
    org_id: i64,
    /// `owner` or `member`.
    role: &'static str,
}

pub async fn me(call: Call, (): ()) -> Result<Json<User>> {
    Ok(Json(User::of(&call, call.caller.require_user()?)))
}

pub async fn user(call: Call, (): ()) -> Result<Json<User>> {
    Ok(Json(User::of(&call, &call.owner().await?)))
}

pub async fn organization(call: Call, (): ()) -> Result<Json<Organization>> {
    Ok(Json(Organization::of(&call, call.organization().await?)))
}

/// Owners first, then by name.
pub async fn members(call: Call, (): ()) -> Result<List<Member>> {
    let mut members =
        call.forge.accounts.members(&call.caller, call.organization().await?.id).await?;
    members.sort_by_cached_key(|member| (Reverse(member.role), member.account.name_key.clone()));
    let rows = members.iter().map(|member| Member {
        user: User::of(&call, &member.account),
        user_id: member.account.id.0,
        role: member.role.as_str(),
        joined_at: timestamp(member.created.to_utc()),
    });
    Ok(List(rows.collect()))
}

pub async fn organizations(call: Call, (): ()) -> Result<List<Membership>> {
    let places = call.forge.accounts.organizations_of(&call.caller, call.owner().await?.id).await?;
    let rows = places.into_iter().map(|place| Membership {
        org_id: place.account.id.0,
        role: place.role.as_str(),
        organization: Organization::of(&call, place.account),
    });
    Ok(List(rows.collect()))
}
