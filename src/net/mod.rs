//! Connections to other servers. Nothing here knows of our accounts.

mod client;
mod guard;
mod provider;
mod relay;
mod webhook;

pub use guard::Guard;
pub use provider::{Callback, Profile, Provider};
pub use relay::{Relay, Route};
pub use webhook::WebhookClient;
