//! Telling `go get` which repository an import path lies in.

use axum::{
    extract::{Request, State},
    http::{Method, header::CACHE_CONTROL},
    middleware::Next,
    response::{Html, IntoResponse, Response},
};
use maud::{DOCTYPE, html};

use crate::{
    forge::RepoKey,
    http::{App, Credentials, Segments, page::Form},
    model::Action,
};

/// A middleware, since a package's folder may have the name of any route, such as `raw`. Where the
/// caller can clone no repository, the route answers as it would without `?go-get=1`.
pub async fn answer_go_get(
    State(app): State<App>,
    Credentials(caller): Credentials,
    request: Request,
    next: Next,
) -> Response {
    let query = request.uri().query().unwrap_or_default();
    let is_asked = matches!(*request.method(), Method::GET | Method::HEAD)
        && Form::parse(query.as_bytes()).has("go-get", "1");
    let (true, Ok(caller)) = (is_asked, caller) else { return next.run(request).await };
    let path = Segments::from(request.uri());
    let (owner, name) = (path.text(0), path.text(1));
    let found =
        app.forge.access.find(&caller, RepoKey::Name { owner, name }, Action::ReadObjects).await;
    let Ok(Some(repo)) = found else { return next.run(request).await };

    let urls = app.forge.urls();
    // Go wants the prefix as it was asked for, even in another case or under an old name.
    let address = urls.repository(&format!("{owner}/{name}"));
    let prefix = address.split_once("://").map_or(address.as_str(), |(_, rest)| rest);
    let content = format!("{prefix} git {}", urls.clone_url(&repo.full_name()));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head { meta name="go-import" content=(content); title { (prefix) } }
            body { "go get " (prefix) }
        }
    };
    ([(CACHE_CONTROL, "no-store")], Html(page.into_string())).into_response()
}
