//! Sending a repository's files, so that a browser never runs one.

use axum::{
    body::Body,
    http::header::{
        CACHE_CONTROL, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE,
        X_CONTENT_TYPE_OPTIONS,
    },
    response::{IntoResponse, Response},
};
use tokio_util::io::ReaderStream;

use crate::{
    forge::{Content, Download, Repo},
    git::{Cancel, EntryKind, Object, ObjectId, Reader},
    model::{Error, Result},
};

const CHUNK: usize = 64 * 1024;
const TEXT: &str = "text/plain; charset=utf-8";
const BINARY: &str = "application/octet-stream";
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
    let id =
        repo.objects()?.read(&Cancel::default(), move |git| file_at(git, &ref_and_path)).await?;
    let download = repo.download(id.ok_or_else(|| Error::not_found("file"))?).await?;
    let by_content = if download.is_text { TEXT } else { BINARY };
    Ok(send(download, image.map_or(by_content, |(_, media_type)| media_type)))
}

/// The blob `id`, as bytes of no particular type.
pub async fn blob_response(repo: &Repo, id: ObjectId) -> Result<Response> {
    match repo.objects()?.read(&Cancel::default(), move |git| git.object(id)).await? {
        Some(Object::Blob { .. }) => Ok(send(repo.download(id).await?, BINARY)),
        _ => Err(Error::not_found("blob")),
    }
}

fn file_at(git: &Reader, ref_and_path: &[u8]) -> Result<Option<ObjectId>> {
    let Some((revision, path)) = git.split_revision(ref_and_path)? else { return Ok(None) };
    let Some(root) = git.root(revision)? else { return Ok(None) };
    let entry = git.entry(&root, path)?;
    let file =
        entry.filter(|entry| !matches!(entry.kind(), EntryKind::Directory | EntryKind::Submodule));
    Ok(file.map(|file| file.id))
}

fn send(download: Download, media_type: &'static str) -> Response {
    let body = match download.content {
        Content::Held(bytes) => Body::from(bytes),
        Content::Streamed(reader) => Body::from_stream(ReaderStream::with_capacity(reader, CHUNK)),
    };
    let headers = [
        (CONTENT_TYPE, media_type),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'; sandbox"),
        (CACHE_CONTROL, "private, no-cache"),
    ];
    (headers, [(CONTENT_LENGTH, download.size)], body).into_response()
}
