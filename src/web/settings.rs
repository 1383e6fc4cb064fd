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
        page::{Form, PageError, Visitor, in_plain_words, reach_fields, sentence},
        status_of,
    },
    model::{Error, RepoSet, Result, Scopes, Timestamp, TokenId},
};

const LIFETIMES: [(&str, &str); 5] =
    [("30", "30 days"), ("7", "7 days"), ("90", "90 days"), ("365", "A year"), ("", "Never")];

pub async fn show(visitor: Visitor) -> Result<Response, PageError> {
    visitor.require_sign_in()?;
    Ok(page(&visitor, html! {}, None).await?)
}

pub async fn submit(visitor: Visitor, body: Body) -> Result<Response, PageError> {
    visitor.require_sign_in()?;
    let form = visitor.form(body).await?;
    let (status, outcome) = match act(&visitor, &form).await.map_err(Error::logged) {
        Ok(notice) => (StatusCode::OK, html! { div.notice role="status" { (notice) } }),
        Err(error) => (status_of(&error), html! { p.error role="alert" { (sentence(&error)) } }),
    };
    let refused = Some(&form).filter(|form| !status.is_success() && form.has("do", "create-token"));
    Ok((status, page(&visitor, outcome, refused).await?).into_response())
}

/// Does what the form's `do` says, and tells how it went.
async fn act(visitor: &Visitor, form: &Form) -> Result<Markup> {
    let Visitor { forge, caller, .. } = visitor;
    let id = || form.text("id").parse().map_err(|_| Error::invalid("id", "id must be a number"));
    match form.text("do") {
        "create-token" => create_token(visitor, form).await,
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

async fn create_token(visitor: &Visitor, form: &Form) -> Result<Markup> {
    let (scopes, repositories) = form.reach(visitor).await?;
    if scopes == Scopes::NONE {
        return Err(Error::invalid("scope", "tick at least one permission"));
    }
    let days = Some(form.text("days")).filter(|days| !days.is_empty()).map(str::parse::<u16>);
    let days = days.transpose().map_err(|_| Error::invalid("days", "days must be a number"))?;
    let expires = days.map(|days| visitor.forge.now() + Duration::from_hours(24) * days.into());
    let new =
        NewToken { scopes, label: Some(form.text("label").to_owned()), repositories, expires };
    let (secret, _) = visitor.forge.auth.create_token(&visitor.caller, new).await?;
    Ok(html! {
        "Copy your new token now. It is not shown again."
        code.code id="new-token" { (secret.expose()) }
    })
}

/// `refused` is a request for a token, to be shown again for correcting.
async fn page(visitor: &Visitor, outcome: Markup, refused: Option<&Form>) -> Result<Response> {
    let content = html! {
        (outcome)
        (tokens(visitor, refused).await?)
        (applications(visitor).await?)
        (password(visitor))
        (provider::section(visitor).await?)
    };
    Ok(visitor.page("Settings", content))
}

async fn tokens(visitor: &Visitor, refused: Option<&Form>) -> Result<Markup> {
    let usual = Form::ticking(Scopes::READ);
    let filled = refused.unwrap_or(&usual);
    let tokens = visitor.forge.auth.tokens(&visitor.caller).await?;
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
        (reach_fields(visitor, Scopes::FULL, filled).await?)
        div.actions { button.primary { "Create token" } }
    };
    let expiry = |expires: Option<Timestamp>| match expires {
        Some(time) if time <= visitor.forge.now() => "Expired".to_owned(),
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
                            (reach(token.scopes, token.repositories.as_ref(), &expiry(token.expires)))
                        }
                        (revoke_button(visitor, "revoke-token", token.id.0))
                    }
                }
            }
            details open[refused.is_some()] {
                summary { "New token" }
                (form(visitor, "create-token", &fields))
            }
        }
    })
}

async fn applications(visitor: &Visitor) -> Result<Markup> {
    let grants = visitor.forge.oauth.authorized_applications(&visitor.caller).await?;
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
                            (reach(grant.scopes, grant.repositories.as_ref(), &since))
                        }
                        (revoke_button(visitor, "revoke-application", grant.id))
                    }
                }
            }
        }
    })
}

fn password(visitor: &Visitor) -> Markup {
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
    html! { section id="password" { h2 { "Password" } (form(visitor, "change-password", &fields)) } }
}

fn form(visitor: &Visitor, action: &str, fields: &Markup) -> Markup {
    html! {
        form method="post" action=(visitor.path("/-/settings")) {
            (visitor.csrf_field())
            input type="hidden" name="do" value=(action);
            (fields)
        }
    }
}

fn revoke_button(visitor: &Visitor, action: &str, id: i64) -> Markup {
    let fields = html! { input type="hidden" name="id" value=(id); button.danger { "Revoke" } };
    form(visitor, action, &fields)
}

fn reach(scopes: Scopes, repositories: Option<&RepoSet>, when: &str) -> Markup {
    html! {
        p.tags { @for scope in scopes.iter() { span.tag title=(in_plain_words(scope)) { (scope) } " " } }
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
