//! Webhooks, and the payloads that they and subscriptions get.

pub mod payloads;
pub mod webhook_mutations;
pub mod webhook_queries;
pub mod webhooks;
