//! Requests that carry files, by the GraphQL multipart request specification.
//!
//! async-graphql's own reader stores files before anybody is authenticated, and its `Upload` panics
//! on a made-up value, so neither is used.

use std::{
    collections::HashMap,
    sync::atomic::{AtomicU64, Ordering},
};

use async_graphql::Request;
use axum::body::Body;
use futures_util::{StreamExt, TryStreamExt};
use multer::{Constraints, Multipart, SizeLimit};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::json;
use crate::{
    concurrency::Reservation,
    graphql::session::Session,
    http::body_failure,
    model::{Error, Limit, Result},
};

const MAX_FILES: usize = 16;
/// How much of a file the parser may have taken in and not yet passed on.
const READ_AHEAD: u64 = 4 << 20;

/// Reads `operations`, `map` and the files. Those go to the session, and are removed with it.
pub async fn read(session: &mut Session, content_type: &str, body: Body) -> Result<Request> {
    let Session { forge, caller, uploads, request_room: room, .. } = session;
    let room = &*room;
    let max = forge.limits().graphql_body;
    // The parser holds whatever is not a file's content, such as headers that never end.
    let held = AtomicU64::new(0);
    let body = body.into_data_stream().map(|chunk| {
        let chunk = chunk.map_err(|error| body_failure(&error))?;
        let length = chunk.len() as u64;
        let total = held.fetch_add(length, Ordering::Relaxed) + length;
        if total > max.saturating_add(READ_AHEAD) {
            return Err(too_large(max));
        }
        room.ensure(total).map(|()| chunk)
    });
    let sizes = SizeLimit::new().for_field("operations", max).for_field("map", max);
    let boundary = multer::parse_boundary(content_type).map_err(unreadable)?;
    let mut parts =
        Multipart::with_constraints(body, boundary, Constraints::new().size_limit(sizes));

    let mut operations: Value = json_part(&mut parts, "operations", room).await?;
    let mut awaited: HashMap<String, Vec<String>> = json_part(&mut parts, "map", room).await?;
    if awaited.len() > MAX_FILES {
        return Err(malformed(format!("one request takes at most {MAX_FILES} files")));
    }
    for (part, paths) in &awaited {
        for path in paths {
            let nowhere = || malformed(format!("`map` names {path:?}, which is not a variable"));
            *variable(&mut operations, path).ok_or_else(nowhere)? = part.as_str().into();
        }
    }
    let request: Request = serde_json::from_value(operations).map_err(|error| {
        malformed(format!(r#"`operations` must be JSON such as {{"query": "..."}}: {error}"#))
    })?;

    while let Some(part) = parts.next_field().await.map_err(unreadable)? {
        let name = part.name().unwrap_or_default().to_owned();
        if awaited.remove(&name).is_none() {
            return Err(malformed(format!("the part {name:?} is not in `map`, or came twice")));
        }
        let filename = part.file_name().unwrap_or_default().to_owned();
        let kind = part.content_type().map(ToString::to_string);
        let content = part.map_err(unreadable).inspect_ok(|chunk| {
            held.fetch_sub(chunk.len() as u64, Ordering::Relaxed);
        });
        let upload = forge.artifacts.receive_upload(caller, &filename, kind.as_deref(), content);
        uploads.insert(name, upload.await?);
    }
    match awaited.keys().min() {
        Some(name) => Err(malformed(format!("`map` names the part {name:?}, which is missing"))),
        None => Ok(request),
    }
}

async fn json_part<T: DeserializeOwned>(
    parts: &mut Multipart<'_>,
    name: &str,
    room: &Reservation,
) -> Result<T> {
    let part = parts.next_field().await.map_err(unreadable)?;
    let part = part.filter(|part| part.name() == Some(name)).ok_or_else(|| {
        malformed(format!("expected `{name}`; send `operations`, then `map`, then the files"))
    })?;
    json::parse(&part.bytes().await.map_err(unreadable)?, room)?
        .map_err(|error| malformed(format!("cannot read the JSON in `{name}`: {error}")))
}

/// The place that a path such as `variables.files.0` names.
fn variable<'a>(operations: &'a mut Value, path: &str) -> Option<&'a mut Value> {
    let mut steps = path.strip_prefix("variables.")?.split('.');
    steps.try_fold(operations.get_mut("variables")?, |value, step| match value {
        Value::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
        Value::Object(members) => Some(members.entry(step).or_insert(Value::Null)),
        _ => None,
    })
}

fn unreadable(error: multer::Error) -> Error {
    match error {
        multer::Error::FieldSizeExceeded { limit, .. } => too_large(limit),
        multer::Error::StreamReadFailed(cause) => {
            cause.downcast().map_or_else(|cause| malformed(cause.to_string()), |ours| *ours)
        }
        other => malformed(other.to_string()),
    }
}

fn malformed(problem: String) -> Error {
    Error::invalid("body", format!("bad multipart request: {problem}"))
}

fn too_large(max: u64) -> Error {
    Error::limit(Limit::GraphqlBody, format!("the request is over {max} bytes without its files"))
}
