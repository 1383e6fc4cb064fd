//! Signing in through another site, and linking an account to it.

use axum::{body::Body, extract::RawQuery, response::Response};
use maud::{Markup, html};

use crate::{
    forge::{ProviderOutcome, ProviderPurpose},
    http::page::{Browser, PageError, see_other},
    model::Result,
};

const SETTINGS: &str = "/-/settings#provider";

pub async fn sign_in(browser: Browser, body: Body) -> Result<Response, PageError> {
    let form = browser.form(body).await?;
    redirect_to_provider(&browser, ProviderPurpose::SignIn { return_to: form.text("return_to") })
        .await
}

pub async fn link(browser: Browser, body: Body) -> Result<Response, PageError> {
    browser.form(body).await?;
    redirect_to_provider(&browser, ProviderPurpose::Link(&browser.caller)).await
}

async fn redirect_to_provider(
    browser: &Browser,
    purpose: ProviderPurpose<'_>,
) -> Result<Response, PageError> {
    Ok(see_other(browser.forge.auth.start_provider_flow(&browser.browser_key(), purpose).await?))
}

pub async fn callback(browser: Browser, RawQuery(query): RawQuery) -> Result<Response, PageError> {
    let (query, key) = (query.unwrap_or_default(), browser.browser_key());
    Ok(match browser.forge.auth.finish_provider_flow(&browser.caller, &key, &query).await? {
        ProviderOutcome::SignedIn { session, return_to } => {
            browser.start_session(session, &return_to)
        }
        ProviderOutcome::Linked => see_other(browser.path(SETTINGS)),
    })
}

pub async fn unlink(browser: Browser, body: Body) -> Result<Response, PageError> {
    browser.form(body).await?;
    browser.forge.auth.unlink_provider(&browser.caller).await?;
    Ok(see_other(browser.path(SETTINGS)))
}

/// For the sign-in page. Empty without a provider.
pub fn button(browser: &Browser, return_to: &str) -> Markup {
    let Some(site) = browser.forge.auth.provider_name() else { return html! {} };
    let fields = html! {
        input type="hidden" name="return_to" value=(return_to);
        div.actions { button name="provider" value="login" { "Sign in with " (site) } }
    };
    form(browser, "/-/provider/login", &fields)
}

/// For the settings page. Empty without a provider.
pub async fn section(browser: &Browser) -> Result<Markup> {
    let Some(site) = browser.forge.auth.provider_name() else { return Ok(html! {}) };
    let link = html! { button name="provider" value="link" { "Link" } };
    let unlink = html! { button.danger name="provider" value="unlink" { "Unlink" } };
    let name = browser.forge.auth.linked_name(&browser.caller).await?;
    Ok(html! {
        section id="provider" {
            h2 { "Sign-in with " (site) }
            ul.rows {
                li {
                    @if let Some(name) = name {
                        div { "Linked to " strong { (name) } }
                        (form(browser, "/-/provider/unlink", &unlink))
                    } @else {
                        div.muted { "Link your account there to sign in without a password." }
                        (form(browser, "/-/provider/link", &link))
                    }
                }
            }
        }
    })
}

fn form(browser: &Browser, path: &str, fields: &Markup) -> Markup {
    html! { form method="post" action=(browser.path(path)) { (browser.csrf_field()) (fields) } }
}
