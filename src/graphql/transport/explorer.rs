//! GraphiQL. It loads scripts from other hosts, so it runs in a sandbox, without the cookie.

use async_graphql::http::{Credentials, GraphiQLSource};
use axum::{
    extract::State,
    http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE},
    response::IntoResponse,
};

use crate::http::App;

/// Without `allow-same-origin` its requests say `Origin: null`, on which the cookie does not count.
const POLICY: &str = "sandbox allow-scripts; frame-ancestors 'none'";

/// A sandbox has no `localStorage`, and GraphiQL does not start without one.
const STORAGE: &str = r#"<head><script>
const kept = new Map();
Object.defineProperty(window, "localStorage", { value: {
  getItem: (key) => kept.get(key) ?? null,
  setItem: (key, value) => void kept.set(key, String(value)),
  removeItem: (key) => void kept.delete(key),
} });
</script>"#;

pub(super) async fn page(State(app): State<App>) -> impl IntoResponse {
    let endpoint = app.forge.urls().path("/query");
    let source = GraphiQLSource::build()
        .title("GraphiQL · spinney")
        .endpoint(&endpoint)
        .subscription_endpoint(&endpoint)
        .credentials(Credentials::Omit);
    let headers = [(CONTENT_TYPE, "text/html; charset=utf-8"), (CONTENT_SECURITY_POLICY, POLICY)];
    (headers, source.finish().replacen("<head>", STORAGE, 1))
}
