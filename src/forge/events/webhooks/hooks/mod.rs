//! Hooks: the webhooks that belong to a repository or an organization, and to no user or token.
//!
//! They are rows of the same table, and are queued and sent like any webhook. Here is only how their
//! admins find, change and redeliver them.

mod changes;
mod deliveries;
mod lookup;

pub use self::{
    changes::{HookChanges, NewHook},
    lookup::{Hook, HookOwner},
};
