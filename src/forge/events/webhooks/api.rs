//! The two APIs that webhooks are made through.

/// The API that a webhook was made through, and is managed through.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WebhookApi {
    Graphql,
    Rest,
}
