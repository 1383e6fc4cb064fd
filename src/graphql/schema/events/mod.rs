//! Past events, webhooks and hooks, and the payloads that they share with subscriptions.

pub mod activity;
mod deliveries;
pub mod hook_mutations;
pub mod hooks;
pub mod payloads;
pub mod webhook_mutations;
pub mod webhook_queries;
pub mod webhooks;
