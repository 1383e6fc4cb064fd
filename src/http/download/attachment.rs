//! Downloads that a browser saves and never shows: stored files and archives.

use axum::{
    http::{
        HeaderName,
        header::{
            CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS,
        },
    },
    response::Response,
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{files::BINARY, representation::Representation};
use crate::{
    forge::{Blob, Repo},
    git::ArchiveFormat,
    http::Conditions,
    model::Result,
};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

/// The archive that `{ref}.tar.gz` or `{ref}.zip` names.
pub async fn archive_response(
    conditions: &Conditions,
    repo: &Repo,
    name: &[u8],
) -> Result<Response> {
    let archive = repo.archive(name).await?;
    let media_type = match archive.format {
        ArchiveFormat::TarGz => "application/gzip",
        ArchiveFormat::Zip => "application/zip",
    };
    let name = format!("{}.{}", archive.folder, archive.format.extension());
    let version = format!("{}-{}", archive.commit, utf8_percent_encode(&name, ESCAPED));
    let headers = headers(media_type, &archive.filename());
    Representation::Archive(archive).respond(conditions, &version, headers).await
}

/// A file from the store for large files. `checksum` becomes its entity tag.
pub async fn attachment_response(
    conditions: &Conditions,
    blob: Blob,
    checksum: &str,
    filename: &str,
) -> Result<Response> {
    Representation::Stored(blob).respond(conditions, checksum, headers(BINARY, filename)).await
}

fn headers(media_type: &str, filename: &str) -> [(HeaderName, String); 4] {
    [
        (CONTENT_TYPE, media_type.to_owned()),
        (CONTENT_DISPOSITION, disposition(filename)),
        (X_CONTENT_TYPE_OPTIONS, "nosniff".to_owned()),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox".to_owned()),
    ]
}

/// RFC 6266: a plain name for simple clients, and the exact one for the rest.
fn disposition(filename: &str) -> String {
    let plain = filename.replace(|c: char| !c.is_ascii_alphanumeric() && !"-._+ ".contains(c), "_");
    let exact = utf8_percent_encode(filename, ESCAPED);
    format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{exact}")
}
