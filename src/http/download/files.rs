//! Sending a repository's files, so that a browser never runs one.

use axum::{
    http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS},
    response::Response,
};

use super::representation::Representation;
use crate::{
    forge::Repo,
    git::ObjectId,
    http::Conditions,
    model::{Error, Result},
};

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
pub async fn file_response(
    conditions: &Conditions,
    repo: &Repo,
    ref_and_path: Vec<u8>,
) -> Result<Response> {
    let lower_case = ref_and_path.to_ascii_lowercase();
    let image = IMAGES.iter().find(|(ending, _)| lower_case.ends_with(ending.as_bytes()));
    respond(conditions, repo, ref_and_path, "file", image.map(|(_, media_type)| *media_type)).await
}

/// The blob `id`, as bytes of no particular type.
pub async fn blob_response(conditions: &Conditions, repo: &Repo, id: ObjectId) -> Result<Response> {
    respond(conditions, repo, id.to_string().into(), "blob", Some(BINARY)).await
}

/// Like [`file_response`], but even a picture is only bytes.
pub async fn text_or_bytes_response(
    conditions: &Conditions,
    repo: &Repo,
    ref_and_path: Vec<u8>,
) -> Result<Response> {
    respond(conditions, repo, ref_and_path, "blob", None).await
}

async fn respond(
    conditions: &Conditions,
    repo: &Repo,
    name: Vec<u8>,
    noun: &str,
    media_type: Option<&'static str>,
) -> Result<Response> {
    let download = repo.download(name).await?.ok_or_else(|| Error::not_found(noun))?;
    let media_type = media_type.unwrap_or(if download.is_text { TEXT } else { BINARY });
    let headers = [
        (CONTENT_TYPE, media_type),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'; sandbox"),
    ];
    let blob = Representation::Blob { content: download.content, size: download.size };
    blob.respond(conditions, &download.id.to_string(), headers).await
}
