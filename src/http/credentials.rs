//! Finding out who sent a request.

use std::convert::Infallible;

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, header::AUTHORIZATION, request::Parts},
};
use data_encoding::BASE64;

use super::App;
use crate::{
    forge::Caller,
    model::{Error, Result, Secret},
};

/// The caller, or why their credential was refused: each edge says that in its own way.
pub struct Credentials(pub Result<Caller>);

impl FromRequestParts<App> for Credentials {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Infallible> {
        Ok(Self(app.identify(&parts.headers).await))
    }
}

impl App {
    /// A bad credential is an error, never anonymous.
    async fn identify(&self, headers: &HeaderMap) -> Result<Caller> {
        let Some(header) = headers.get(AUTHORIZATION) else { return Ok(Caller::anonymous()) };
        let secret = header.to_str().ok().and_then(token_in).ok_or(Error::Unauthenticated(
            "the Authorization header must be `Bearer TOKEN`, `token TOKEN`, or Basic with the \
             token as the password",
        ))?;
        self.forge.authenticate(&secret).await
    }
}

fn token_in(authorization: &str) -> Option<Secret> {
    let (scheme, value) = authorization.trim().split_once(' ')?;
    let token = match scheme.to_ascii_lowercase().as_str() {
        "bearer" | "token" => value.trim().to_owned(),
        "basic" => {
            let pair = String::from_utf8(BASE64.decode(value.trim().as_bytes()).ok()?).ok()?;
            let (user, password) = pair.split_once(':')?;
            // `https://TOKEN@host` puts the token in the user's place.
            (if password.is_empty() { user } else { password }).to_owned()
        }
        _ => return None,
    };
    Some(token.into())
}
