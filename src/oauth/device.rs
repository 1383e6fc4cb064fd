//! The device flow: the call that starts it, and the pages where the user finishes it.

use axum::{
    body::Body,
    response::{IntoResponse, Response},
};
use maud::html;
use serde_json::json;

use super::{
    DEVICE, DEVICE_DECISION,
    client_call::{ClientCall, reply},
    consent::{Question, answer_in},
    failure::Failure,
};
use crate::{
    http::{
        page::{Form, PageError, Visitor, sentence},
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
pub async fn ask(visitor: Visitor) -> Result<Response, PageError> {
    visitor.require_sign_in()?;
    match visitor.query().text("user_code") {
        "" => Ok(code_page(&visitor, "", None)),
        typed => ask_consent(&visitor, typed, None).await,
    }
}

async fn ask_consent(
    visitor: &Visitor,
    typed: &str,
    refused: Option<(&Form, Error)>,
) -> Result<Response, PageError> {
    let lookup = async {
        let code: UserCode = typed.parse()?;
        Ok((visitor.forge.oauth.device_request(&visitor.caller, &code).await?, code))
    };
    let ((requester, scopes), code) = match lookup.await {
        Ok(found) => found,
        Err(error @ Error::Invalid { .. }) => {
            return Ok((status_of(&error), code_page(visitor, typed, Some(&error))).into_response());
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
    Question { requester: &requester, scopes, context, action, refused }.put_to(visitor).await
}

pub async fn decide(visitor: Visitor, body: Body) -> Result<Response, PageError> {
    let form = visitor.form(body).await?;
    visitor.require_sign_in()?;
    let (forge, caller) = (&visitor.forge, &visitor.caller);
    let code = form.text("user_code").parse()?;
    let answer = match answer_in(&form, &visitor).await {
        Err(error @ Error::Invalid { .. }) => {
            return ask_consent(&visitor, form.text("user_code"), Some((&form, error))).await;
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
    Ok(visitor.page(title, html! { p.lead { (outcome) " You can close this page." } }))
}

fn code_page(visitor: &Visitor, typed: &str, problem: Option<&Error>) -> Response {
    let content = html! {
        p.lead { "Type the code that your device or program shows." }
        @if let Some(problem) = problem { p.error role="alert" { (sentence(problem)) } }
        form method="get" action=(visitor.path(DEVICE)) {
            label for="user_code" { "Code" }
            input.code id="user_code" type="text" name="user_code" value=(typed) placeholder="XXXX-XXXX"
                required autofocus autocomplete="off" autocapitalize="characters" spellcheck="false";
            div.actions { button.primary { "Continue" } }
        }
    };
    visitor.page("Connect a device", content)
}
