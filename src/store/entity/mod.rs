//! A module for each table. `migrations/` has their keys and indexes.

pub mod account;
pub mod audit_entry;
pub mod collaborator;
pub mod follow;
pub mod identity;
pub mod job;
pub mod membership;
pub mod password;
pub mod provider_attempt;
pub mod readme;
pub mod redirect;
pub mod ref_intent;
pub mod repository;
pub mod source;
pub mod token;
pub mod transfer_offer;
