//! What a request sends, taken as people send it.

use std::convert::Infallible;

use axum::{
    body::Bytes,
    http::{Method, header::CONTENT_TYPE, request::Parts},
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use url::form_urlencoded;
use utoipa::{IntoParams, ToSchema};

use super::{dialect::Failure, operation::Operation};
use crate::{
    http::{read_body, strip_bom},
    model::{Limit, Limits},
};

type Fields = Map<String, Value>;

/// The query string and the body.
pub struct RawInput {
    query: String,
    body: Content,
}

enum Content {
    /// Not parsed until a handler asks, since most ignore their body.
    Bytes {
        bytes: Bytes,
        is_json: bool,
    },
    Multipart(Fields),
}

impl RawInput {
    pub async fn receive(
        head: &Parts,
        body: axum::body::Body,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        let media_type = head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let media_type = media_type.unwrap_or_default();
        let bytes = match head.method {
            Method::GET | Method::HEAD => Bytes::new(),
            _ => read_body(body, limits.rest_body, Limit::RestBody).await?,
        };
        let body = match multer::parse_boundary(media_type) {
            Ok(boundary) if !bytes.is_empty() => {
                Content::Multipart(multipart_fields(bytes, boundary).await.map_err(|error| {
                    Failure::Malformed(format!("the multipart body is broken: {error}"))
                })?)
            }
            _ => Content::Bytes { bytes, is_json: media_type.contains("json") },
        };
        Ok(Self { query: head.uri.query().unwrap_or_default().to_owned(), body })
    }

    fn fields(&self) -> Result<Fields, Failure> {
        let (body, is_json) = match &self.body {
            Content::Multipart(fields) => return Ok(fields.clone()),
            Content::Bytes { bytes, is_json } => (strip_bom(bytes).trim_ascii(), *is_json),
        };
        // The content decides, since `curl -d` calls JSON a form.
        let is_form =
            !is_json && !matches!(body.first(), Some(b'{' | b'[')) && body.contains(&b'=');
        if body.is_empty() || is_form {
            let pairs = form_urlencoded::parse(body);
            return Ok(form_fields(pairs.map(|(key, value)| (key.into(), value.into()))));
        }
        match serde_json::from_slice(body) {
            Ok(Value::Object(fields)) => Ok(fields),
            Ok(Value::Null) => Ok(Fields::new()),
            Ok(_) => Err(Failure::Malformed("the body must be a JSON object".to_owned())),
            Err(error) => Err(Failure::Malformed(format!("the body is not valid JSON: {error}"))),
        }
    }
}

/// A key that repeats, or that ends in `[]`, makes a list.
fn form_fields(pairs: impl IntoIterator<Item = (String, String)>) -> Fields {
    let mut fields = Fields::new();
    for (key, value) in pairs {
        let slot = fields.entry(key.trim_end_matches("[]")).or_insert(Value::Null);
        match slot {
            Value::Null => *slot = value.into(),
            Value::Array(values) => values.push(value.into()),
            first => *first = Value::Array(vec![first.take(), value.into()]),
        }
    }
    fields
}

async fn multipart_fields(body: Bytes, boundary: String) -> multer::Result<Fields> {
    let stream = futures_util::stream::iter([Ok::<_, Infallible>(body)]);
    let (mut parts, mut pairs) = (multer::Multipart::new(stream, boundary), Vec::new());
    while let Some(part) = parts.next_field().await? {
        pairs.push((part.name().unwrap_or_default().to_owned(), part.text().await?));
    }
    Ok(form_fields(pairs))
}

fn typed<T: DeserializeOwned>(fields: Fields) -> Result<T, Failure> {
    serde_path_to_error::deserialize(Value::Object(fields)).map_err(|error| {
        let cause = error.inner().to_string();
        let (field, problem) = match cause.strip_prefix("missing field ") {
            Some(field) => (field.trim_matches('`').to_owned(), "is required".to_owned()),
            None => (error.path().to_string(), format!("is not right: {cause}")),
        };
        Failure::BadField { message: format!("{field} {problem}"), field }
    })
}

/// What a handler takes besides its path.
pub trait Input: Sized {
    fn read(input: &RawInput) -> Result<Self, Failure>;
    fn describe(operation: &mut Operation);
}

impl Input for () {
    fn read(_: &RawInput) -> Result<Self, Failure> {
        Ok(())
    }

    fn describe(_: &mut Operation) {}
}

/// The query string. Of a repeated key, the last value counts.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned + IntoParams> Input for Query<T> {
    fn read(input: &RawInput) -> Result<Self, Failure> {
        let pairs = form_urlencoded::parse(input.query.as_bytes());
        let given = pairs.filter(|(_, value)| !value.is_empty());
        typed(given.map(|(key, value)| (key.into(), value.into())).collect()).map(Self)
    }

    fn describe(operation: &mut Operation) {
        operation.takes_query::<T>();
    }
}

/// A JSON object or a form. No body reads as an empty object, and unknown keys are ignored.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned + ToSchema> Input for Body<T> {
    fn read(input: &RawInput) -> Result<Self, Failure> {
        typed(input.fields()?).map(Self)
    }

    fn describe(operation: &mut Operation) {
        operation.takes_body::<T>();
    }
}
