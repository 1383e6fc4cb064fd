//! What a credential needs for the hooks of repositories and organizations, besides the role.

use crate::model::{Action, Result, Rights, Scopes};

impl Rights {
    /// A hook reads with every read scope, and its deliveries hold what it read.
    pub fn require_hook_reader(&self) -> Result<()> {
        self.require_attempt(Action::ReadHooks)?;
        self.scopes.require_all(Scopes::READ)
    }

    /// What deleting a hook or redelivering to it takes.
    pub fn require_hook_manager(&self) -> Result<()> {
        self.require_attempt(Action::ChangeHooks)?;
        self.require_hook_reader()
    }

    /// Whoever edits a hook chooses where its payloads go, just like its maker.
    pub fn require_hook_maker(&self) -> Result<()> {
        self.require_hook_manager()?;
        self.require_underived("create or edit a hook")
    }
}
