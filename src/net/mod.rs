//! Outgoing connections: webhooks, sign-in providers, LFS servers, the proxy that git fetches through, and the
//! guard that keeps users' addresses off private networks.
//!
//! It may use `model` and `concurrency`, and knows nothing of accounts or repositories.

mod client;
mod guard;
mod lfs;
mod provider;
mod relay;
mod webhook;

pub use client::install_tls_provider;
pub use guard::Guard;
pub use lfs::LfsClient;
pub use provider::{Callback, Profile, Provider};
pub use relay::{Relay, Route};
pub use webhook::WebhookClient;
