//! The page that asks a user whether an application may act for them.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use maud::{Markup, html};

use crate::{
    forge::oauth::{Consent, RequestingClient},
    http::{
        page::{Browser, Form, PageError, permission_fields, sentence},
        status_of,
    },
    model::{Error, Result, Scopes},
};

pub struct ConsentPage<'a> {
    pub requester: &'a RequestingClient,
    pub scopes: Scopes,
    /// What helps the user tell that the request is their own.
    pub context: Markup,
    /// The path and query that the answer is posted to.
    pub action: String,
    /// An answer that could not be taken. It is shown again as it was, or the next press of the
    /// button would allow more than the user meant.
    pub refused: Option<(&'a Form, Error)>,
}

impl ConsentPage<'_> {
    pub async fn render(self, browser: &Browser) -> Result<Response, PageError> {
        let user = browser.require_sign_in()?;
        let RequestingClient { client, owner } = self.requester;
        let asked = Form::with_scopes_checked(self.scopes);
        let (filled, problem) = self.refused.unzip();
        let permissions = permission_fields(browser, self.scopes, filled.unwrap_or(&asked)).await?;
        let content = html! {
            p.lead {
                strong { (client.name) } ", an application registered by " strong { (owner) }
                ", asks to use your account " strong { (user.name) } "."
            }
            @if let Some(problem) = &problem { p.error role="alert" { (sentence(problem)) } }
            form method="post" action=(browser.path(&self.action)) {
                (browser.csrf_field())
                (permissions)
                (self.context)
                div.actions {
                    button.primary name="decision" value="allow" { "Allow" }
                    button name="decision" value="deny" { "Deny" }
                }
            }
            p.muted { "You can take this access away at any time in your settings." }
        };
        let status = problem.as_ref().map_or(StatusCode::OK, status_of);
        Ok((status, browser.page(&format!("Authorize {}", client.name), content)).into_response())
    }
}

/// `None` if the user said no.
pub async fn consent_in(form: &Form, browser: &Browser) -> Result<Option<Consent>> {
    match form.text("decision") {
        "allow" => {
            let (scopes, repositories) = form.permissions(browser).await?;
            Ok(Some(Consent { scopes, repositories }))
        }
        "deny" => Ok(None),
        _ => Err(Error::invalid("decision", "the decision must be allow or deny")),
    }
}
