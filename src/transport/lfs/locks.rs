//! The locking API. A lock holds on every branch, so the `ref` that clients send is not read.

use std::collections::HashMap;

use axum::{body::Body, extract::RawQuery, http::StatusCode, response::Response};
use chrono::SecondsFormat;
use serde::Deserialize;
use serde_json::{Value, json};
use url::form_urlencoded;

use super::protocol::{Call, LfsError, reply};
use crate::{
    forge::{LfsLock, LockFilter, LockOutcome},
    model::{Error, Page, PageSize, Result},
};

#[derive(Deserialize)]
struct Create {
    path: String,
}

#[derive(Deserialize)]
struct Verify {
    cursor: Option<String>,
    limit: Option<i64>,
}

#[derive(Deserialize)]
struct Unlock {
    force: Option<bool>,
}

/// `POST locks`
pub async fn create(call: Call, body: Body) -> Result<Response, LfsError> {
    let Create { path } = call.read(body).await?;
    Ok(match call.app.forge.lfs.lock(call.request(), &path).await? {
        LockOutcome::Created(lock) => reply(StatusCode::CREATED, json!({ "lock": show(&lock) })),
        LockOutcome::Taken(lock) => {
            let message = format!("the path is already locked by {}", lock.user_name);
            reply(StatusCode::CONFLICT, json!({ "lock": show(&lock), "message": message }))
        }
    })
}

/// `GET locks`
pub async fn list(call: Call, RawQuery(query): RawQuery) -> Result<Response, LfsError> {
    let query = query.unwrap_or_default();
    let query: HashMap<_, _> = form_urlencoded::parse(query.as_bytes()).collect();
    let given = |name: &str| query.get(name).map(|value| &**value);
    let filter = LockFilter {
        id: number("id", given("id"))?,
        path: given("path").filter(|path| !path.is_empty()),
        after: number("cursor", given("cursor"))?,
    };
    let size = page_size(number("limit", given("limit"))?);
    let page = call.app.forge.lfs.locks(call.request(), &filter, size).await?;
    Ok(paged(&page, json!({ "locks": show_all(&page, |_| true) })))
}

/// `POST locks/verify`
pub async fn verify(call: Call, body: Body) -> Result<Response, LfsError> {
    let Verify { cursor, limit } = call.read(body).await?;
    let after = number("cursor", cursor.as_deref())?;
    let page = call.app.forge.lfs.locks_for_push(call.request(), after, page_size(limit)).await?;
    let (ours, theirs) = (show_all(&page, |it| it.is_own), show_all(&page, |it| !it.is_own));
    Ok(paged(&page, json!({ "ours": ours, "theirs": theirs })))
}

/// `POST locks/{id}/unlock`
pub async fn unlock(call: Call, body: Body) -> Result<Response, LfsError> {
    let Unlock { force } = call.read(body).await?;
    let id = call.parameter(0).parse().map_err(|_| Error::not_found("lock"))?;
    let lock = call.app.forge.lfs.unlock(call.request(), id, force == Some(true)).await?;
    Ok(reply(StatusCode::OK, json!({ "lock": show(&lock) })))
}

/// Clients send an empty text for none.
fn number(field: &'static str, text: Option<&str>) -> Result<Option<i64>> {
    let number = text.filter(|text| !text.is_empty()).map(str::parse).transpose();
    number.map_err(|_| Error::invalid(field, format!("{field} must be a whole number")))
}

/// Every push reads the whole list, so a page is as large as may be.
fn page_size(limit: Option<i64>) -> PageSize {
    limit.filter(|limit| *limit > 0).map_or(PageSize::MAX, PageSize::clamped)
}

fn paged(page: &Page<LfsLock>, mut body: Value) -> Response {
    if let Some(last) = page.items.last().filter(|_| page.more) {
        body["next_cursor"] = last.id.to_string().into();
    }
    reply(StatusCode::OK, body)
}

fn show_all(page: &Page<LfsLock>, keep: fn(&LfsLock) -> bool) -> Vec<Value> {
    page.items.iter().filter(|lock| keep(lock)).map(show).collect()
}

fn show(lock: &LfsLock) -> Value {
    json!({
        "id": lock.id.to_string(),
        "path": lock.path,
        "locked_at": lock.created.to_utc().to_rfc3339_opts(SecondsFormat::Secs, true),
        "owner": { "name": lock.user_name },
    })
}
