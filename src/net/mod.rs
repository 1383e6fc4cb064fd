//! Connections to addresses that users name. Nothing here knows of users.

mod guard;
mod relay;

pub use guard::Guard;
pub use relay::{Relay, Route};
