//! Authentication: tokens, browser sessions, passwords, SSH keys and the sign-in provider.
//!
//! Each turns a credential into a `Caller`, with no cache. It uses only `access`.

mod bearer;
pub mod derived_tokens;
pub mod lfs_credentials;
pub mod passwords;
pub mod provider;
pub mod sessions;
mod sign_in_limit;
mod ssh_login;
mod token_uses;
pub mod tokens;
pub mod user_keys;

use tokio_util::task::TaskTracker;

use self::{sign_in_limit::SignInLimit, token_uses::TokenUses};
use super::{access::Access, config::Config, secret_keys::SecretKeys};
use crate::{
    concurrency::Shared,
    model::{Clock, Urls},
    net::Provider,
    store::Database,
};

/// Turns credentials into callers, and issues and revokes them.
pub struct Auth {
    database: Shared<Database>,
    keys: Shared<SecretKeys>,
    tasks: TaskTracker,
    access: Shared<Access>,
    clock: Clock,
    urls: Urls,
    provider: Option<Shared<Provider>>,
    sign_in_limit: SignInLimit,
    pub(super) token_uses: TokenUses,
}

impl Auth {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        keys: &Shared<SecretKeys>,
        tasks: &TaskTracker,
        access: &Shared<Access>,
    ) -> Self {
        Self {
            database: database.clone(),
            keys: keys.clone(),
            tasks: tasks.clone(),
            access: access.clone(),
            clock: config.clock,
            urls: config.urls.clone(),
            provider: config.provider.clone(),
            sign_in_limit: SignInLimit::new(config.limits.wrong_guesses(), config.clock),
            token_uses: TokenUses::new(database),
        }
    }
}
