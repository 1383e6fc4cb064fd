//! Sending a repository's files, so that a browser never runs one.

use axum::{
    body::Body,
    http::header::{
        CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, X_CONTENT_TYPE_OPTIONS,
    },
    response::{IntoResponse, Response},
};
use tokio_util::io::ReaderStream;

use crate::{
    forge::{Content, Repo},
    git::ObjectId,
    model::{Error, Result},
};

pub(super) const CHUNK: usize = 64 * 1024;
const TEXT: &str = "text/plain; charset=utf-8";
pub(super) const BINARY: &str = "application/octet-stream";
/// The only other types that are served, so that READMEs can show their pictures.
const IMAGES: [(&str, &str); 6] = [
    (".gif", "image/gif"),
    (".jpeg", "image/jpeg"),
    (".jpg", "image/jpeg"),
    (".png", "image/png"),
    (".svg", "image/svg+xml"),
    (".webp", "image/webp"),
];

/// The file that `{ref}/{path}` names.
pub async fn file_response(repo: &Repo, ref_and_path: Vec<u8>) -> Result<Response> {
    let lower_case = ref_and_path.to_ascii_lowercase();
    let image = IMAGES.iter().find(|(ending, _)| lower_case.ends_with(ending.as_bytes()));
    respond(repo, ref_and_path, "file", image.map(|(_, media_type)| *media_type)).await
}

/// The blob `id`, as bytes of no particular type.
pub async fn blob_response(repo: &Repo, id: ObjectId) -> Result<Response> {
    respond(repo, id.to_string().into(), "blob", Some(BINARY)).await
}

/// Like [`file_response`], but even a picture is only bytes.
pub async fn text_or_bytes_response(repo: &Repo, ref_and_path: Vec<u8>) -> Result<Response> {
    respond(repo, ref_and_path, "blob", None).await
}

async fn respond(
    repo: &Repo,
    name: Vec<u8>,
    noun: &str,
    media_type: Option<&'static str>,
) -> Result<Response> {
    let download = repo.download(name).await?.ok_or_else(|| Error::not_found(noun))?;
    let media_type = media_type.unwrap_or(if download.is_text { TEXT } else { BINARY });
    let body = match download.content {
        Content::Held(bytes) => Body::from(bytes),
        Content::Streamed(reader) => Body::from_stream(ReaderStream::with_capacity(reader, CHUNK)),
    };
    let headers = [
        (CONTENT_TYPE, media_type),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'; sandbox"),
    ];
    let etag = [(ETAG, format!("\"{}\"", download.id))];
    Ok((headers, etag, [(CONTENT_LENGTH, download.size)], body).into_response())
}
