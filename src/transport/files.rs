//! Downloads: single files, archives and artifacts.

use axum::{extract::State, response::Response};

use crate::{
    concurrency::in_request_time,
    forge::RepoKey,
    git,
    http::{
        App, Conditions, Credentials, PlainError, Segments, archive_response, attachment_response,
        blob_response, file_response,
    },
    model::{Action, Error, RepoId},
};

/// `/{owner}/{repo}/raw/{ref}/{path}`
pub async fn raw(
    State(app): State<App>,
    Credentials(caller): Credentials,
    path: Segments,
    conditions: Conditions,
) -> Result<Response, PlainError> {
    let key = RepoKey::Name { owner: path.text(0), name: path.text(1) };
    let repo = app.forge.access.authorize(&caller?, key, Action::ReadObjects).await?;
    Ok(in_request_time(app.forge.limits(), file_response(&conditions, &repo, path.rest(3)))
        .await??)
}

/// `/query/blob/{repository id}/{blob id}`
pub async fn blob(
    State(app): State<App>,
    Credentials(caller): Credentials,
    path: Segments,
    conditions: Conditions,
) -> Result<Response, PlainError> {
    let caller = caller?;
    let repo = path.text(2).parse().map_err(|_| Error::not_found("repository"))?;
    let repo =
        app.forge.access.authorize(&caller, RepoKey::Id(RepoId(repo)), Action::ReadObjects).await?;
    let id = git::parse_id(path.text(3))
        .ok_or_else(|| Error::invalid("id", "a blob's id is 40 hexadecimal digits"))?;
    Ok(blob_response(&conditions, &repo, id).await?)
}

/// `/{owner}/{repo}/archive/{ref}.tar.gz` and `.zip`
pub async fn archive(
    State(app): State<App>,
    Credentials(caller): Credentials,
    path: Segments,
    conditions: Conditions,
) -> Result<Response, PlainError> {
    let key = RepoKey::Name { owner: path.text(0), name: path.text(1) };
    let repo = app.forge.access.authorize(&caller?, key, Action::ReadObjects).await?;
    let name = path.rest(3);
    Ok(in_request_time(app.forge.limits(), archive_response(&conditions, &repo, &name)).await??)
}

/// `/query/artifact/{checksum}/{filename}`
pub async fn artifact(
    State(app): State<App>,
    Credentials(caller): Credentials,
    path: Segments,
    conditions: Conditions,
) -> Result<Response, PlainError> {
    let (checksum, filename) = (path.text(2), path.text(3));
    let file = app.forge.artifacts.locate_artifact(&caller?, checksum, filename).await?;
    Ok(attachment_response(&conditions, file, checksum, filename).await?)
}
