//! The page where users look after their tokens, applications and password.

use std::time::Duration;

use axum::{
    body::Body,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use maud::{Markup, html};

use super::provider;
use crate::{
    forge::NewToken,
    http::{
        page::{Browser, Form, PageError, permission_fields, scope_description, sentence},
        status_of,
    },
    model::{Error, RepoSet, Result, Scopes, Timestamp, TokenId},
};

const LIFETIMES: [(&str, &str); 5] =
    [("30", "30 days"), ("7", "7 days"), ("90", "90 days"), ("365", "A year"), ("", "Never")];

pub async fn show(browser: Browser) -> Result<Response, PageError> {
    browser.require_sign_in()?;
    Ok(page(&browser, html! {}, None).await?)
}

pub async fn submit(browser: Browser, body: Body) -> Result<Response, PageError> {
    browser.require_sign_in()?;
    let form = browser.form(body).await?;
    let (status, outcome) = match act(&browser, &form).await.map_err(Error::logged) {
        Ok(notice) => (StatusCode::OK, html! { div.notice role="status" { (notice) } }),
        Err(error) => (status_of(&error), html! { p.error role="alert" { (sentence(&error)) } }),
    };
    let refused = Some(&form).filter(|form| !status.is_success() && form.has("do", "create-token"));
    Ok((status, page(&browser, outcome, refused).await?).into_response())
}

/// Does what the form's `do` says, and tells how it went.
async fn act(browser: &Browser, form: &Form) -> Result<Markup> {
    let Browser { forge, caller, .. } = browser;
    let id = || form.text("id").parse().map_err(|_| Error::invalid("id", "id must be a number"));
    match form.text("do") {
        "create-token" => create_token(browser, form).await,
        "revoke-token" => {
            forge.auth.revoke_token(caller, TokenId(id()?)).await?;
            Ok(html! { "The token is revoked." })
        }
        "revoke-application" => {
            forge.oauth.revoke_authorization(caller, id()?).await?;
            Ok(html! { "The application has lost its access." })
        }
        "change-password" => {
            let (current, new) = (form.text("current").to_owned(), form.text("new").to_owned());
            forge.auth.change_password(caller, Some(current.into()), new.into()).await?;
            Ok(html! { "Your password is changed, and other browsers are signed out." })
        }
        _ => Err(Error::invalid("do", "the form asks for nothing that this page does")),
    }
}

async fn create_token(browser: &Browser, form: &Form) -> Result<Markup> {
    let (scopes, repositories) = form.permissions(browser).await?;
    if scopes == Scopes::NONE {
        return Err(Error::invalid("scope", "tick at least one permission"));
    }
    let days = Some(form.text("days")).filter(|days| !days.is_empty()).map(str::parse::<u16>);
    let days = days.transpose().map_err(|_| Error::invalid("days", "days must be a number"))?;
    let expires = days.map(|days| browser.forge.now() + Duration::from_hours(24) * days.into());
    let label = Some(form.text("label").to_owned());
    let new = NewToken { scopes, label, repositories, refs: None, expires };
    let (secret, _) = browser.forge.auth.create_token(&browser.caller, None, new).await?;
    Ok(html! {
        "Copy your new token now. It is not shown again."
        code.code id="new-token" { (secret.expose()) }
    })
}

/// `refused` is a request for a token, to be shown again for correcting.
async fn page(browser: &Browser, outcome: Markup, refused: Option<&Form>) -> Result<Response> {
    let content = html! {
        (outcome)
        (tokens(browser, refused).await?)
        (applications(browser).await?)
        (password(browser))
        (provider::section(browser).await?)
    };
    Ok(browser.page("Settings", content))
}

async fn tokens(browser: &Browser, refused: Option<&Form>) -> Result<Markup> {
    let usual = Form::with_scopes_checked(Scopes::READ);
    let filled = refused.unwrap_or(&usual);
    let tokens = browser.forge.auth.tokens(&browser.caller, None).await?;
    let fields = html! {
        label { "What it is for" input name="label" value=(filled.text("label")) maxlength="255"; }
        label {
            "Expires after"
            select name="days" {
                @for (days, words) in LIFETIMES {
                    option value=(days) selected[filled.has("days", days)] { (words) }
                }
            }
        }
        (permission_fields(browser, Scopes::FULL, filled).await?)
        div.actions { button.primary { "Create token" } }
    };
    let expiry = |expires: Option<Timestamp>| match expires {
        Some(time) if time <= browser.forge.now() => "Expired".to_owned(),
        Some(time) => format!("Expires {}", day(time)),
        None => "Never expires".to_owned(),
    };
    Ok(html! {
        section id="tokens" {
            h2 { "Personal tokens" }
            @if tokens.is_empty() { p.muted { "You have none. Scripts and git use one in place of your password." } }
            ul.rows {
                @for token in &tokens {
                    li {
                        div {
                            strong { (token.label.as_deref().unwrap_or("Unnamed token")) }
                            (permissions_summary(token.scopes, token.repositories.as_ref(), &expiry(token.expires)))
                            @if let Some(refs) = &token.refs { p.muted { "Changes only " code { (refs) } } }
                            @if let Some(time) = token.last_used { p.muted { "Last used on " (day(time)) } }
                        }
                        (revoke_button(browser, "revoke-token", token.id.0))
                    }
                }
            }
            details open[refused.is_some()] {
                summary { "New token" }
                (form(browser, "create-token", &fields))
            }
        }
    })
}

async fn applications(browser: &Browser) -> Result<Markup> {
    let grants = browser.forge.oauth.authorized_applications(&browser.caller).await?;
    Ok(html! {
        section id="applications" {
            h2 { "Applications" }
            @if grants.is_empty() { p.muted { "No application has access to your account." } }
            ul.rows {
                @for grant in &grants {
                    @let since = format!("Since {}", day(grant.created));
                    li {
                        div {
                            strong { (grant.client_name) }
                            (permissions_summary(grant.scopes, grant.repositories.as_ref(), &since))
                        }
                        (revoke_button(browser, "revoke-application", grant.id))
                    }
                }
            }
        }
    })
}

fn password(browser: &Browser) -> Markup {
    let fields = html! {
        label {
            "Current password, if you have one"
            input type="password" name="current" autocomplete="current-password";
        }
        label {
            "New password"
            input type="password" name="new" required minlength="8" autocomplete="new-password";
        }
        div.actions { button { "Change password" } }
    };
    html! { section id="password" { h2 { "Password" } (form(browser, "change-password", &fields)) } }
}

fn form(browser: &Browser, action: &str, fields: &Markup) -> Markup {
    html! {
        form method="post" action=(browser.path("/-/settings")) {
            (browser.csrf_field())
            input type="hidden" name="do" value=(action);
            (fields)
        }
    }
}

fn revoke_button(browser: &Browser, action: &str, id: i64) -> Markup {
    let fields = html! { input type="hidden" name="id" value=(id); button.danger { "Revoke" } };
    form(browser, action, &fields)
}

fn permissions_summary(scopes: Scopes, repositories: Option<&RepoSet>, when: &str) -> Markup {
    html! {
        p.tags { @for scope in scopes.iter() { span.tag title=(scope_description(scope)) { (scope) } " " } }
        p.muted {
            (when)
            @match repositories.map(|chosen| chosen.iter().count()) {
                Some(1) => " · 1 repository",
                Some(count) => { " · " (count) " repositories" },
                None => " · All repositories",
            }
        }
    }
}

fn day(time: Timestamp) -> String {
    time.to_utc().format("%-d %B %Y").to_string()
}
