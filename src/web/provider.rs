//! Signing in through another site, and linking an account to it.

use axum::{body::Body, extract::RawQuery, response::Response};
use maud::{Markup, html};

use crate::{
    forge::{ProviderOutcome, ProviderPurpose},
    http::page::{PageError, Visitor, see_other},
    model::Result,
};

const SETTINGS: &str = "/-/settings#provider";

pub async fn sign_in(visitor: Visitor, body: Body) -> Result<Response, PageError> {
    let form = visitor.form(body).await?;
    leave(&visitor, ProviderPurpose::SignIn { return_to: form.text("return_to") }).await
}

pub async fn link(visitor: Visitor, body: Body) -> Result<Response, PageError> {
    visitor.form(body).await?;
    leave(&visitor, ProviderPurpose::Link(&visitor.caller)).await
}

async fn leave(visitor: &Visitor, purpose: ProviderPurpose<'_>) -> Result<Response, PageError> {
    Ok(see_other(visitor.forge.auth.start_provider_flow(&visitor.browser_key(), purpose).await?))
}

pub async fn callback(visitor: Visitor, RawQuery(query): RawQuery) -> Result<Response, PageError> {
    let (query, browser) = (query.unwrap_or_default(), visitor.browser_key());
    Ok(match visitor.forge.auth.finish_provider_flow(&visitor.caller, &browser, &query).await? {
        ProviderOutcome::SignedIn { session, return_to } => visitor.enter(session, &return_to),
        ProviderOutcome::Linked => see_other(visitor.path(SETTINGS)),
    })
}

pub async fn unlink(visitor: Visitor, body: Body) -> Result<Response, PageError> {
    visitor.form(body).await?;
    visitor.forge.auth.unlink_provider(&visitor.caller).await?;
    Ok(see_other(visitor.path(SETTINGS)))
}

/// For the sign-in page. Empty without a provider.
pub fn button(visitor: &Visitor, return_to: &str) -> Markup {
    let Some(site) = visitor.forge.auth.provider_name() else { return html! {} };
    let fields = html! {
        input type="hidden" name="return_to" value=(return_to);
        div.actions { button name="provider" value="login" { "Sign in with " (site) } }
    };
    form(visitor, "/-/provider/login", &fields)
}

/// For the settings page. Empty without a provider.
pub async fn section(visitor: &Visitor) -> Result<Markup> {
    let Some(site) = visitor.forge.auth.provider_name() else { return Ok(html! {}) };
    let link = html! { button name="provider" value="link" { "Link" } };
    let unlink = html! { button.danger name="provider" value="unlink" { "Unlink" } };
    let name = visitor.forge.auth.linked_name(&visitor.caller).await?;
    Ok(html! {
        section id="provider" {
            h2 { "Sign-in with " (site) }
            ul.rows {
                li {
                    @if let Some(name) = name {
                        div { "Linked to " strong { (name) } }
                        (form(visitor, "/-/provider/unlink", &unlink))
                    } @else {
                        div.muted { "Link your account there to sign in without a password." }
                        (form(visitor, "/-/provider/link", &link))
                    }
                }
            }
        }
    })
}

fn form(visitor: &Visitor, path: &str, fields: &Markup) -> Markup {
    html! { form method="post" action=(visitor.path(path)) { (visitor.csrf_field()) (fields) } }
}
