//! The browser that asks for a page.

use std::net::IpAddr;

use axum::{
    body::Body,
    extract::FromRequestParts,
    http::{Uri, header::SET_COOKIE, request::Parts},
    response::{IntoResponse, Response},
};
use maud::{Markup, html};
use url::{Url, form_urlencoded};

use super::{Form, PageError, layout, see_other};
use crate::{
    forge::{Account, Caller, Forge},
    http::{App, Credentials, RemoteClient, cookie, read_body},
    model::{Denial, Error, Limit, Result, Secret},
};

const CSRF_FIELD: &str = "csrf";
const HOME: &str = "/-/settings";

pub struct Browser {
    pub forge: Forge,
    /// From the cookie alone. No token opens a page.
    pub caller: Caller,
    pub address: IpAddr,
    uri: Uri,
    cookie: Secret,
    /// Whether the browser has yet to be given `cookie`.
    is_new: bool,
    is_cross_origin: bool,
}

impl FromRequestParts<App> for Browser {
    type Rejection = PageError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, PageError> {
        let Ok(credentials) = Credentials::from_request_parts(parts, app).await;
        credentials.within_rate()?;
        let address = parts.extensions.get::<RemoteClient>();
        let address =
            address.ok_or_else(|| Error::internal("the page has no authenticator"))?.address;
        let sent = cookie::read(app.forge.urls(), &parts.headers);
        let is_new = sent.is_none();
        let cookie = sent.unwrap_or_else(anonymous_cookie);
        Ok(Self {
            forge: app.forge.clone(),
            caller: app.forge.auth.resume_session(&cookie).await?,
            address,
            uri: parts.uri.clone(),
            cookie,
            is_new,
            is_cross_origin: cookie::is_own_origin(app.forge.urls(), &parts.headers) == Some(false),
        })
    }
}

fn anonymous_cookie() -> Secret {
    Secret::generate("spv_")
}

impl Browser {
    /// Sends an anonymous user to sign in, and then back here.
    pub fn require_sign_in(&self) -> Result<&Account, PageError> {
        self.caller.user().ok_or_else(|| {
            let here = self.uri.path_and_query().map_or(HOME, |here| here.as_str());
            let here: String = form_urlencoded::byte_serialize(here.as_bytes()).collect();
            PageError::SignIn(self.path(&format!("/-/login?return_to={here}")))
        })
    }

    /// A link to `path` on this server.
    pub fn path(&self, path: &str) -> String {
        self.forge.urls().path(path)
    }

    pub fn query(&self) -> Form {
        Form::parse(self.uri.query().unwrap_or_default().as_bytes())
    }

    /// Known to this browser alone, and the same until it signs in or out.
    pub fn browser_key(&self) -> Secret {
        Secret::from(format!("browser {}", self.cookie.expose())).hash().0.into()
    }

    fn csrf_token(&self) -> Secret {
        Secret::from(format!("csrf {}", self.cookie.expose())).hash().0.into()
    }

    /// Goes in every form that [`Browser::form`] is to accept.
    pub fn csrf_field(&self) -> Markup {
        html! { input type="hidden" name=(CSRF_FIELD) value=(self.csrf_token().expose()); }
    }

    /// The submitted form, if it comes from a page that this browser was given.
    pub async fn form(&self, body: Body) -> Result<Form, PageError> {
        let body = read_body(body, self.forge.limits().rest_body, Limit::RestBody).await?;
        let form = Form::parse(&body);
        // Comparing hashes leaks nothing through timing.
        let sent = Secret::from(form.text(CSRF_FIELD).to_owned());
        if self.is_cross_origin || sent.hash() != self.csrf_token().hash() {
            let problem = "the form is stale or comes from another site; go back and reload it";
            return Err(Error::forbidden(Denial::Policy, problem).into());
        }
        Ok(form)
    }

    pub fn page(&self, title: &str, content: Markup) -> Response {
        let account = html! {
            @if let Some(user) = self.caller.user() {
                a href=(self.path(HOME)) { (user.name) }
                form method="post" action=(self.path("/-/logout")) {
                    (self.csrf_field())
                    button.quiet { "Sign out" }
                }
            }
        };
        let page = layout::page(self.forge.urls(), title, &account, &content);
        if self.is_new { self.with_cookie(&self.cookie, page) } else { page }
    }

    /// Signs the browser in, and sends it on to `return_to` if that is a path of ours.
    pub fn start_session(&self, session: Secret, return_to: &str) -> Response {
        // Browsers read `//host` and `/\host` as another site, and `/..` leaves a sub-path.
        let is_ours = return_to.strip_prefix('/').is_some_and(|rest| {
            !rest.starts_with(['/', '\\']) && rest.bytes().all(|byte| byte.is_ascii_graphic())
        });
        let urls = self.forge.urls();
        let stays_below = |url: Url| url.as_str().starts_with(&urls.at("/"));
        let is_ours = is_ours && Url::parse(&urls.at(return_to)).is_ok_and(stays_below);
        self.with_cookie(&session, see_other(self.path(if is_ours { return_to } else { HOME })))
    }

    /// Takes the session's cookie away.
    pub fn end_session(&self) -> Response {
        self.with_cookie(&anonymous_cookie(), see_other(self.path("/-/login")))
    }

    fn with_cookie(&self, value: &Secret, response: Response) -> Response {
        match cookie::write(self.forge.urls(), value) {
            Ok(cookie) => ([(SET_COOKIE, cookie)], response).into_response(),
            Err(error) => PageError::from(error).into_response(),
        }
    }
}
