//! What LFS's routes share: their address, and JSON in and out.

use std::{collections::BTreeMap, time::Duration};

use axum::{
    Json,
    body::Body,
    extract::FromRequestParts,
    http::{
        HeaderValue, StatusCode,
        header::{CACHE_CONTROL, CONTENT_TYPE},
        request::Parts,
    },
    response::{IntoResponse, Response},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;

use crate::{
    forge::{Caller, LfsRequest},
    http::{App, Credentials, Segments, read_body, status_of},
    model::{Error, Limit, Result},
};

const MEDIA_TYPE: &str = "application/vnd.git-lfs+json";

/// An authenticated request to `/{owner}/{repo}/info/lfs/...`.
pub struct Call {
    pub app: App,
    pub caller: Caller,
    path: Segments,
}

impl FromRequestParts<App> for Call {
    type Rejection = LfsError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, LfsError> {
        let Ok(Credentials(caller)) = Credentials::from_request_parts(parts, app).await;
        Ok(Self { app: app.clone(), caller: caller?, path: Segments::from(&parts.uri) })
    }
}

impl Call {
    pub fn request(&self) -> LfsRequest<'_> {
        LfsRequest { caller: &self.caller, owner: self.path.text(0), name: self.path.text(1) }
    }

    /// A segment after `objects` or `locks`.
    pub fn parameter(&self, index: usize) -> &str {
        self.path.text(5 + index)
    }

    pub async fn read<T: DeserializeOwned>(&self, body: Body) -> Result<T> {
        let body = read_body(body, self.app.forge.limits().rest_body, Limit::RestBody).await?;
        serde_json::from_slice(&body).map_err(|error| {
            Error::invalid("body", format!("the body is not the JSON that git-lfs sends: {error}"))
        })
    }
}

/// Where a client is to go next, and with which credentials. The protocol calls it an action.
#[derive(Serialize)]
pub struct Link<'a> {
    href: String,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    header: BTreeMap<&'static str, &'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expires_in: Option<u64>,
}

impl<'a> Link<'a> {
    pub fn new(href: String, authorization: Option<&'a str>, lifetime: Option<Duration>) -> Self {
        let header = authorization.map(|value| ("Authorization", value)).into_iter().collect();
        // To git-lfs, zero means never.
        Self { href, header, expires_in: lifetime.map(|left| left.as_secs().max(1)) }
    }
}

pub fn reply(status: StatusCode, body: impl Serialize) -> Response {
    (status, [(CONTENT_TYPE, MEDIA_TYPE), (CACHE_CONTROL, "no-store")], Json(body)).into_response()
}

/// git-lfs prints the message.
pub struct LfsError(Error);

impl From<Error> for LfsError {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

pub fn lfs_status(error: &Error) -> StatusCode {
    match error {
        Error::Invalid { .. } => StatusCode::UNPROCESSABLE_ENTITY,
        other => status_of(other),
    }
}

impl IntoResponse for LfsError {
    fn into_response(self) -> Response {
        let error = self.0.logged();
        let mut response = reply(lfs_status(&error), json!({ "message": error.to_string() }));
        if matches!(error, Error::Unauthenticated(_)) {
            let challenge = HeaderValue::from_static("Basic realm=\"spinney\"");
            response.headers_mut().insert("lfs-authenticate", challenge);
        }
        response
    }
}
