//! Webhooks and hooks, and the payloads that they and subscriptions get.

mod deliveries;
pub mod hook_mutations;
pub mod hooks;
pub mod payloads;
pub mod webhook_mutations;
pub mod webhook_queries;
pub mod webhooks;
