//! Users, organizations and teams. It uses `auth` to give the first admin a token.

mod control;
mod deletion;
mod member_removal;
pub mod names;
pub mod organizations;
pub mod owner_rule;
mod rename;
pub mod teams;
pub mod users;

use super::{auth::Auth, config::Config};
use crate::{concurrency::Shared, model::Clock, store::Database};

/// Creates, finds and changes users, organizations and teams.
pub struct Accounts {
    database: Shared<Database>,
    auth: Shared<Auth>,
    clock: Clock,
}

impl Accounts {
    pub(super) fn new(config: &Config, database: &Shared<Database>, auth: &Shared<Auth>) -> Self {
        Self { database: database.clone(), auth: auth.clone(), clock: config.clock }
    }
}
