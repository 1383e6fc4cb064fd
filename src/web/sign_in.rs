//! Signing in with a password, and signing out.

use axum::{
    body::Body,
    response::{IntoResponse, Response},
};
use maud::html;

use super::provider;
use crate::{
    http::{
        page::{Form, PageError, Visitor, sentence},
        status_of,
    },
    model::Error,
};

pub async fn show(visitor: Visitor) -> Response {
    page(&visitor, &visitor.query(), None)
}

pub async fn submit(visitor: Visitor, body: Body) -> Result<Response, PageError> {
    let form = visitor.form(body).await?;
    let (name, password) = (form.text("username").trim(), form.text("password").to_owned());
    match visitor.forge.auth.sign_in(name, password.into(), visitor.address).await {
        Ok(session) => {
            visitor.forge.auth.sign_out(&visitor.caller).await?;
            Ok(visitor.enter(session, form.text("return_to")))
        }
        Err(error @ (Error::Unauthenticated(_) | Error::LimitExceeded { .. })) => {
            Ok((status_of(&error), page(&visitor, &form, Some(&error))).into_response())
        }
        Err(error) => Err(error.into()),
    }
}

pub async fn sign_out(visitor: Visitor, body: Body) -> Result<Response, PageError> {
    visitor.form(body).await?;
    visitor.forge.auth.sign_out(&visitor.caller).await?;
    Ok(visitor.leave())
}

fn page(visitor: &Visitor, sent: &Form, error: Option<&Error>) -> Response {
    let content = html! {
        @if let Some(error) = error { p.error role="alert" { (sentence(error)) } }
        form method="post" action=(visitor.path("/-/login")) {
            (visitor.csrf_field())
            input type="hidden" name="return_to" value=(sent.text("return_to"));
            label {
                "User name"
                input name="username" value=(sent.text("username")) required autofocus
                    autocomplete="username" autocapitalize="none" spellcheck="false";
            }
            label {
                "Password"
                input type="password" name="password" required autocomplete="current-password";
            }
            div.actions { button.primary { "Sign in" } }
        }
        (provider::button(visitor, sent.text("return_to")))
        p.muted {
            "No password yet? Whoever runs this server sets one with "
            code { "spinney user passwd" } "."
        }
    };
    visitor.page("Sign in", content)
}
