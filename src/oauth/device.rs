//! The device flow: the call that starts it, and the pages where the user finishes it.

use axum::{
    body::Body,
    response::{IntoResponse, Response},
};
use maud::html;
use serde_json::json;

use super::{
    client_call::ClientCall,
    consent::{ConsentPage, consent_in},
    failure::Failure,
    paths::{DEVICE, DEVICE_DECISION},
    reply::reply,
};
use crate::{
    http::{
        page::{Browser, Form, PageError, sentence},
        status_of,
    },
    model::{
        Error,
        oauth::{UserCode, requested_scopes},
    },
};

pub async fn start(ClientCall { forge, client, form }: ClientCall) -> Result<Response, Failure> {
    let scopes = requested_scopes(form.optional("scope")?.unwrap_or_default())?;
    let codes = forge.oauth.start_device_flow(&client, scopes).await?;
    let page = forge.urls().at(DEVICE);
    Ok(reply(json!({
        "device_code": codes.device_code.expose(),
        "user_code": codes.user_code.to_string(),
        "verification_uri": page,
        "verification_uri_complete": format!("{page}?user_code={}", codes.user_code),
        "expires_in": codes.lifetime.as_secs(),
        "interval": codes.interval.as_secs(),
    })))
}

/// Asks for the code, and with a code for consent.
pub async fn ask(browser: Browser) -> Result<Response, PageError> {
    browser.require_sign_in()?;
    match browser.query().text("user_code") {
        "" => Ok(code_page(&browser, "", None)),
        typed => ask_consent(&browser, typed, None).await,
    }
}

async fn ask_consent(
    browser: &Browser,
    typed: &str,
    refused: Option<(&Form, Error)>,
) -> Result<Response, PageError> {
    let lookup = async {
        let code: UserCode = typed.parse()?;
        Ok((browser.forge.oauth.device_request(&browser.caller, &code).await?, code))
    };
    let ((requester, scopes), code) = match lookup.await {
        Ok(found) => found,
        Err(error @ Error::Invalid { .. }) => {
            return Ok((status_of(&error), code_page(browser, typed, Some(&error))).into_response());
        }
        Err(error) => return Err(error.into()),
    };
    let context = html! {
        input type="hidden" name="user_code" value=(code);
        p.notice {
            "Allow this only if you started it yourself, on a device that shows " strong { (code) }
            ". If somebody sent you this code or a link here, deny it."
        }
    };
    let action = DEVICE_DECISION.to_owned();
    ConsentPage { requester: &requester, scopes, context, action, refused }.render(browser).await
}

pub async fn decide(browser: Browser, body: Body) -> Result<Response, PageError> {
    let form = browser.form(body).await?;
    browser.require_sign_in()?;
    let (forge, caller) = (&browser.forge, &browser.caller);
    let code = form.text("user_code").parse()?;
    let answer = match consent_in(&form, &browser).await {
        Err(error @ Error::Invalid { .. }) => {
            return ask_consent(&browser, form.text("user_code"), Some((&form, error))).await;
        }
        answer => answer?,
    };
    let (title, outcome) = if let Some(consent) = answer {
        forge.oauth.allow_device(caller, &code, consent).await?;
        ("Device connected", "Your device will carry on in a few seconds.")
    } else {
        forge.oauth.deny_device(caller, &code).await?;
        ("Request denied", "The device got no access.")
    };
    Ok(browser.page(title, html! { p.lead { (outcome) " You can close this page." } }))
}

fn code_page(browser: &Browser, typed: &str, problem: Option<&Error>) -> Response {
    let content = html! {
        p.lead { "Type the code that your device or program shows." }
        @if let Some(problem) = problem { p.error role="alert" { (sentence(problem)) } }
        form method="get" action=(browser.path(DEVICE)) {
            label for="user_code" { "Code" }
            input.code id="user_code" type="text" name="user_code" value=(typed) placeholder="XXXX-XXXX"
                required autofocus autocomplete="off" autocapitalize="characters" spellcheck="false";
            div.actions { button.primary { "Continue" } }
        }
    };
    browser.page("Connect a device", content)
}
