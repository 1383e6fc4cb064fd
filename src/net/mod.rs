//! Connections to other servers. Nothing here knows of our accounts.

mod client;
mod guard;
mod provider;
mod relay;

pub use guard::Guard;
pub use provider::{Profile, Provider};
pub use relay::{Relay, Route};
