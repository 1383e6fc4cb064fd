//! The basic transfer: one object's bytes, up or down.

use axum::{body::Body, extract::RawQuery, http::StatusCode, response::Response};
use futures_util::TryStreamExt;
use serde_json::json;
use url::form_urlencoded;

use super::{
    batch::Named,
    protocol::{Call, LfsError, reply},
};
use crate::{
    http::{Conditions, attachment_response, body_failure},
    model::{Error, LfsPointer},
};

/// `GET objects/{oid}`. A browser saves it as `?filename=`.
pub async fn download(
    call: Call,
    RawQuery(query): RawQuery,
    conditions: Conditions,
) -> Result<Response, LfsError> {
    let oid = call.parameter(0);
    let (blob, slot) = call.app.forge.lfs.download(call.request(), oid.parse()?).await?;
    let query = query.unwrap_or_default();
    let filename = form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "filename");
    let filename = filename.map_or(oid.into(), |(_, filename)| filename);
    let response = attachment_response(&conditions, blob, oid, &filename).await?;
    Ok(response
        .map(|body| Body::from_stream(slot.send(body.into_data_stream().map_err(Error::internal)))))
}

/// `PUT objects/{oid}/{size}`
pub async fn upload(call: Call, body: Body) -> Result<Response, LfsError> {
    let size = call.parameter(1).parse();
    let size = size.map_err(|_| Error::invalid("size", "a size is a number of bytes"))?;
    let pointer = LfsPointer { oid: call.parameter(0).parse()?, size };
    let content = body.into_data_stream().map_err(|error| body_failure(&error));
    call.app.forge.lfs.upload(call.request(), pointer, content).await?;
    Ok(reply(StatusCode::OK, json!({})))
}

/// `POST objects/verify`
pub async fn verify(call: Call, body: Body) -> Result<Response, LfsError> {
    let object: Named = call.read(body).await?;
    call.app.forge.lfs.verify(call.request(), object.pointer()?).await?;
    Ok(reply(StatusCode::OK, object))
}
