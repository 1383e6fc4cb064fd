//! Signing in with a password, and signing out.

use axum::{
    body::Body,
    response::{IntoResponse, Response},
};
use maud::html;

use super::provider;
use crate::{
    http::{
        page::{Browser, Form, PageError, sentence},
        status_of,
    },
    model::Error,
};

pub async fn show(browser: Browser) -> Response {
    page(&browser, &browser.query(), None)
}

pub async fn submit(browser: Browser, body: Body) -> Result<Response, PageError> {
    let form = browser.form(body).await?;
    let (name, password) = (form.text("username").trim(), form.text("password").to_owned());
    match browser.forge.auth.sign_in(name, password.into(), browser.address).await {
        Ok(session) => {
            browser.forge.auth.sign_out(&browser.caller).await?;
            Ok(browser.start_session(session, form.text("return_to")))
        }
        Err(error @ (Error::Unauthenticated(_) | Error::LimitExceeded { .. })) => {
            Ok((status_of(&error), page(&browser, &form, Some(&error))).into_response())
        }
        Err(error) => Err(error.into()),
    }
}

pub async fn sign_out(browser: Browser, body: Body) -> Result<Response, PageError> {
    browser.form(body).await?;
    browser.forge.auth.sign_out(&browser.caller).await?;
    Ok(browser.end_session())
}

fn page(browser: &Browser, sent: &Form, error: Option<&Error>) -> Response {
    let content = html! {
        @if let Some(error) = error { p.error role="alert" { (sentence(error)) } }
        form method="post" action=(browser.path("/-/login")) {
            (browser.csrf_field())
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
        (provider::button(browser, sent.text("return_to")))
        p.muted {
            "No password yet? Whoever runs this server sets one with "
            code { "spinney user passwd" } "."
        }
    };
    browser.page("Sign in", content)
}
