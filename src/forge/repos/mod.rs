//! A repository's life and settings: creation, forks, transfers, roles and deletion.
//!
//! It uses `access`, records `events` and queues `jobs`. Only imports move refs, through `refs`.

pub mod access_list;
pub mod audit;
pub mod audit_log;
pub mod collaborators;
pub mod create;
mod delete;
mod deploy_keys;
mod first_push;
pub mod follows;
pub mod forks;
pub mod imports;
pub mod initialize;
mod save;
pub mod settings;
pub mod team_roles;
pub mod templates;
pub mod transfers;

use self::templates::TemplateLibrary;
use super::{access::Access, config::Config, events::Events, refs::RefWriter};
use crate::{
    concurrency::Shared,
    git::Storage,
    model::{Clock, Limits, Urls},
    store::Database,
};

/// Creates, changes and deletes repositories.
pub struct Repos {
    database: Shared<Database>,
    storage: Storage,
    access: Shared<Access>,
    events: Shared<Events>,
    refs: Shared<RefWriter>,
    clock: Clock,
    limits: Limits,
    urls: Urls,
    default_branch: String,
    pub templates: TemplateLibrary,
}

impl Repos {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        storage: &Storage,
        access: &Shared<Access>,
        events: &Shared<Events>,
        refs: &Shared<RefWriter>,
    ) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            access: access.clone(),
            events: events.clone(),
            refs: refs.clone(),
            clock: config.clock,
            limits: config.limits,
            urls: config.urls.clone(),
            default_branch: config.default_branch.clone(),
            templates: TemplateLibrary::new(config),
        }
    }
}
