//! What every page has around it, and the headers that keep it safe.

use axum::{
    Extension,
    http::{
        HeaderName, StatusCode,
        header::{
            CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, LOCATION, REFERRER_POLICY,
            X_CONTENT_TYPE_OPTIONS, X_FRAME_OPTIONS,
        },
    },
    response::{IntoResponse, Response},
};
use maud::{DOCTYPE, Markup, html};

use crate::{
    http::status_of,
    model::{Error, Urls},
};

/// Without `form-action`, which browsers would also apply to the redirect that follows consent.
const POLICY: &str =
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'";

const APPLICATION_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; \
    frame-ancestors 'none'";

const HEADERS: [(HeaderName, &str); 6] = [
    (CONTENT_TYPE, "text/html; charset=utf-8"),
    (CACHE_CONTROL, "no-store"),
    (CONTENT_SECURITY_POLICY, POLICY),
    (REFERRER_POLICY, "same-origin"),
    (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (X_FRAME_OPTIONS, "DENY"),
];

/// `account` goes at the right of the bar.
pub fn page(urls: &Urls, title: &str, account: &Markup, content: &Markup) -> Response {
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                (head(urls, &format!("{title} · spinney")))
            }
            body {
                header.bar {
                    a.brand href=(urls.path("/")) {
                        img src=(urls.path("/-/assets/icon.svg")) alt="" width="24" height="24";
                        "spinney"
                    }
                    nav { (account) }
                }
                main.card { h1 { (title) } (content) }
            }
        }
    };
    (HEADERS, document.into_string()).into_response()
}

/// The one page that runs scripts: the repository browser.
pub fn application(urls: &Urls) -> Response {
    let document = html! {
        (DOCTYPE)
        html lang="en" data-base=(urls.path("")) {
            head {
                (head(urls, "spinney"))
                link rel="stylesheet" href=(urls.path("/-/assets/browser.css"));
                script type="module" src=(urls.path("/-/assets/app.js")) {}
            }
            body { noscript { p.error { "The repository browser needs JavaScript." } } }
        }
    };
    let policy = [(CONTENT_SECURITY_POLICY, APPLICATION_POLICY)];
    (HEADERS, policy, document.into_string()).into_response()
}

fn head(urls: &Urls, title: &str) -> Markup {
    html! {
        meta charset="utf-8";
        meta name="viewport" content="width=device-width, initial-scale=1";
        title { (title) }
        link rel="icon" href=(urls.path("/-/assets/icon.svg"));
        link rel="stylesheet" href=(urls.path("/-/assets/base.css"));
    }
}

pub fn see_other(address: impl AsRef<str>) -> Response {
    let headers = [(LOCATION, address.as_ref()), (CACHE_CONTROL, "no-store")];
    (StatusCode::SEE_OTHER, headers).into_response()
}

/// An error's message, written as a sentence.
pub fn sentence(error: &Error) -> String {
    let message = error.to_string();
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// Why a page cannot be shown.
#[derive(Clone)]
pub enum PageError {
    Failed(Error),
    /// The user must sign in, at this address.
    SignIn(String),
}

impl From<Error> for PageError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The page needs the server's addresses, so [`PageError::render`] finishes it further out.
impl IntoResponse for PageError {
    fn into_response(self) -> Response {
        match self {
            Self::SignIn(address) => see_other(address),
            failed => Extension(failed).into_response(),
        }
    }
}

impl PageError {
    /// Turns the response of a failed page into its error page, and leaves any other alone.
    pub fn render(urls: &Urls, mut response: Response) -> Response {
        let Some(Self::Failed(error)) = response.extensions_mut().remove() else { return response };
        let error = error.logged();
        let content = html! {
            p.error role="alert" { (sentence(&error)) }
            p { a href=(urls.path("/")) { "Go to the front page" } }
        };
        (status_of(&error), page(urls, "That did not work", &html! {}, &content)).into_response()
    }
}
