//! Who may do what: roles, scopes, actions, and the rules that join them.

mod account_rules;
pub mod action;
mod hook_rules;
pub mod relationship;
pub mod rights;
pub mod role;
pub mod scope;
pub mod scopes;
