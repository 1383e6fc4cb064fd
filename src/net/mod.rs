//! Connections to other servers. Nothing here knows of our accounts.

mod client;
mod courier;
mod guard;
mod provider;
mod relay;

pub use courier::Courier;
pub use guard::Guard;
pub use provider::{Callback, Profile, Provider};
pub use relay::{Relay, Route};
