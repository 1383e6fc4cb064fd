//! The files that pages load, held in the binary.

use axum::{
    http::header::{CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS},
    response::{IntoResponse, Response},
};

use crate::{
    http::{Conditions, PlainError, Segments},
    model::Error,
};

macro_rules! embed {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("assets/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = embed![
    "api.js",
    "app.js",
    "base.css",
    "browser.css",
    "dom.js",
    "icon.svg",
    "navigation.js",
    "pages/blame.js",
    "pages/commit.js",
    "pages/create.js",
    "pages/explore.js",
    "pages/file.js",
    "pages/fork.js",
    "pages/log.js",
    "pages/owner.js",
    "pages/refs.js",
    "pages/settings.js",
    "pages/tree.js",
    "parts/bar.js",
    "parts/copy.js",
    "parts/diff.js",
    "parts/file-box.js",
    "parts/forms.js",
    "parts/frame.js",
    "parts/icons.js",
    "parts/lines.js",
    "parts/lists.js",
    "parts/overview.js",
    "parts/place.js",
    "parts/query-panel.js",
    "parts/states.js",
    "parts/text.js",
    "styles/code.css",
    "styles/layout.css",
    "styles/lists.css",
    "styles/prose.css",
    "styles/query.css",
    "types.js",
    "urls.js",
];

pub async fn serve(path: Segments, conditions: Conditions) -> Result<Response, PlainError> {
    let wanted = path.rest(2);
    let file = FILES.iter().find(|(name, _)| name.as_bytes() == wanted);
    let (name, content) = file.ok_or_else(|| Error::not_found("asset"))?;
    let media_type = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    let response = ([(CONTENT_TYPE, media_type), (X_CONTENT_TYPE_OPTIONS, "nosniff")], *content);
    Ok(conditions.apply(response.into_response()).await?)
}
