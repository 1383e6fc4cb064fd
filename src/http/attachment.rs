//! Downloads that a browser saves and never shows: artifacts and archives.

use std::path::Path;

use axum::{
    body::Body,
    http::{
        HeaderMap, HeaderName, Method, Request, StatusCode,
        header::{
            CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_RANGE,
            LAST_MODIFIED, RANGE, X_CONTENT_TYPE_OPTIONS,
        },
    },
    response::{IntoResponse, Response},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use tokio_util::io::ReaderStream;
use tower_http::services::ServeFile;

use super::download::{BINARY, CHUNK};
use crate::{
    forge::Repo,
    git::ArchiveFormat,
    model::{Error, Result},
};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

/// The archive that `{ref}.tar.gz` or `{ref}.zip` names.
pub async fn archive_response(repo: &Repo, name: &[u8]) -> Result<Response> {
    let archive = repo.archive(name).await?;
    let media_type = match archive.format {
        ArchiveFormat::TarGz => "application/gzip",
        ArchiveFormat::Zip => "application/zip",
    };
    let etag =
        format!("\"{}-{}\"", archive.commit, utf8_percent_encode(&archive.filename, ESCAPED));
    let body = Body::from_stream(ReaderStream::with_capacity(archive.content, CHUNK));
    Ok((headers(media_type, &archive.filename, etag), body).into_response())
}

/// The file at `path`, or the one range of it that `request` asks for.
pub async fn artifact_response(
    request: &HeaderMap,
    path: &Path,
    checksum: &str,
    filename: &str,
) -> Result<Response> {
    let etag = format!("\"{checksum}\"");
    // `ServeFile` refuses several ranges and other units, where HTTP lets it send the whole file.
    let range = request
        .get(RANGE)
        .filter(|range| range.to_str().is_ok_and(|r| r.starts_with("bytes=") && !r.contains(',')))
        .filter(|_| request.get(IF_RANGE).is_none_or(|held| *held == etag));
    let mut read = Request::builder().method(Method::GET);
    if let Some(range) = range {
        read = read.header(RANGE, range);
    }
    let read = read.body(()).map_err(Error::internal)?;
    let mut response = ServeFile::new(path).with_buf_chunk_size(CHUNK).try_call(read).await?;
    if response.status() == StatusCode::NOT_FOUND {
        return Err(Error::not_found("artifact"));
    }
    response.headers_mut().remove(LAST_MODIFIED);
    Ok((headers(BINARY, filename, etag), response.map(Body::new)).into_response())
}

fn headers(media_type: &str, filename: &str, etag: String) -> [(HeaderName, String); 5] {
    [
        (CONTENT_TYPE, media_type.to_owned()),
        (CONTENT_DISPOSITION, disposition(filename)),
        (X_CONTENT_TYPE_OPTIONS, "nosniff".to_owned()),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox".to_owned()),
        (ETAG, etag),
    ]
}

/// RFC 6266: a plain name for simple clients, and the exact one for the rest.
fn disposition(filename: &str) -> String {
    let plain = filename.replace(|c: char| !c.is_ascii_alphanumeric() && !"-._+ ".contains(c), "_");
    let exact = utf8_percent_encode(filename, ESCAPED);
    format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{exact}")
}
