//! Stars and watching.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    accounts::User,
    paging::{Paged, Paging},
    timestamp,
};
use crate::{
    model::{Action, Error, Result, WatchLevel},
    rest::{
        call::Call,
        input::{Body, Query},
        lenient::{Flag, is_set},
        reply::{Empty, Json},
    },
};

#[derive(Serialize, ToSchema)]
pub struct Stargazer {
    #[serde(flatten)]
    user: User,
    user_id: i64,
    starred_at: String,
}

#[derive(Serialize, ToSchema)]
pub struct Watcher {
    #[serde(flatten)]
    user: User,
    user_id: i64,
    level: Option<&'static str>,
    updated_at: String,
}

#[derive(Serialize, ToSchema)]
pub struct Subscription {
    /// `all`, `participating` or `ignore`.
    level: &'static str,
    /// Whether the caller chose the level.
    explicit: bool,
    subscribed: bool,
    ignored: bool,
}

impl From<Option<WatchLevel>> for Subscription {
    fn from(level: Option<WatchLevel>) -> Self {
        Self {
            level: level.unwrap_or(WatchLevel::Participating).as_str(),
            explicit: level.is_some(),
            subscribed: level == Some(WatchLevel::All),
            ignored: level == Some(WatchLevel::Ignore),
        }
    }
}

/// shithub's `level`, or else GitHub's two flags.
#[derive(Deserialize, ToSchema)]
pub struct NewSubscription {
    /// `all`, `participating` or `ignore`.
    level: Option<String>,
    subscribed: Option<Flag>,
    ignored: Option<Flag>,
}

pub async fn is_starred(call: Call, (): ()) -> Result<Empty> {
    call.caller.require_user()?;
    let is_starred = call.forge.repos.is_starred(&call.repo(Action::ReadMetadata).await?).await?;
    is_starred.then_some(Empty).ok_or_else(|| Error::not_found("star"))
}

pub async fn star(call: Call, (): ()) -> Result<Empty> {
    call.forge.repos.set_starred(&call.caller, call.repo_key()?, true).await.map(|_| Empty)
}

pub async fn unstar(call: Call, (): ()) -> Result<Empty> {
    call.forge.repos.set_starred(&call.caller, call.repo_key()?, false).await.map(|_| Empty)
}

pub async fn stargazers(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Stargazer>> {
    let (repo, window) = (call.repo(Action::ReadMetadata).await?, paging.window(&call));
    let rows = call.forge.repos.stargazers(&repo, window.skip(), window.size).await?.map(|row| {
        Stargazer {
            user: User::of(&call, &row.user),
            user_id: row.user.id.0,
            starred_at: timestamp(row.since.to_utc()),
        }
    });
    Ok(window.reply(&call, rows.items, repo.star_count as usize))
}

pub async fn watchers(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Watcher>> {
    let (repo, window) = (call.repo(Action::ReadMetadata).await?, paging.window(&call));
    let rows =
        call.forge.repos.watchers(&repo, window.skip(), window.size).await?.map(|row| Watcher {
            user: User::of(&call, &row.user),
            user_id: row.user.id.0,
            level: row.level.map(WatchLevel::as_str),
            updated_at: timestamp(row.since.to_utc()),
        });
    Ok(window.reply(&call, rows.items, repo.watcher_count as usize))
}

pub async fn subscription(call: Call, (): ()) -> Result<Json<Subscription>> {
    call.caller.require_user()?;
    Ok(Json(call.forge.repos.watch_level(&call.repo(Action::ReadMetadata).await?).await?.into()))
}

pub async fn watch(call: Call, Body(new): Body<NewSubscription>) -> Result<Json<Subscription>> {
    let level = match (new.level, new.subscribed) {
        (Some(level), _) => level.parse()?,
        _ if is_set(new.ignored) => WatchLevel::Ignore,
        (None, Some(Flag(false))) => WatchLevel::Participating,
        (None, Some(Flag(true)) | None) => WatchLevel::All,
    };
    call.forge.repos.set_watch(&call.caller, call.repo_key()?, Some(level)).await?;
    Ok(Json(Some(level).into()))
}

pub async fn unwatch(call: Call, (): ()) -> Result<Empty> {
    call.forge.repos.set_watch(&call.caller, call.repo_key()?, None).await.map(|_| Empty)
}
