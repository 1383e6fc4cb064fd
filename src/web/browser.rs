//! The page that the repository browser starts from. Its scripts, in `assets/`, do the rest through
//! the public GraphQL API.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};

use crate::{
    forge::RepoKey,
    http::{
        Credentials, Segments,
        page::{Browser, PageError, application},
    },
    model::{Action, Error},
};

/// What may follow `/{owner}/{repo}/`.
const SECTIONS: [&str; 10] =
    ["", "blame", "blob", "branches", "commit", "fork", "log", "settings", "tags", "tree"];

pub async fn front(browser: Browser) -> Response {
    application(browser.forge.urls())
}

/// The same page whatever it names, but with a status that programs can trust.
pub async fn named(
    browser: Browser,
    Credentials(bearer): Credentials,
    path: Segments,
) -> Result<Response, PageError> {
    let (forge, owner, name) = (&browser.forge, path.text(0), path.text(1));
    let caller = Some(bearer?).filter(|it| it.user().is_some()).unwrap_or(browser.caller.clone());
    let found = match name {
        "" => forge.accounts.owner_named(owner).await.map(drop),
        _ if !SECTIONS.contains(&path.text(2)) => Err(Error::not_found("page")),
        _ => forge
            .access
            .authorize(&caller, RepoKey::Name { owner, name }, Action::ReadMetadata)
            .await
            .map(drop),
    };
    match found {
        Ok(()) => Ok(application(forge.urls())),
        Err(Error::NotFound(_)) => {
            Ok((StatusCode::NOT_FOUND, application(forge.urls())).into_response())
        }
        Err(error) => Err(error.into()),
    }
}
