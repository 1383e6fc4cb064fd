//! A module for each table. `migrations/` has their keys and indexes.

pub mod account;
pub mod artifact;
pub mod audit_entry;
pub mod collaborator;
pub mod delivery;
pub mod deploy_key;
pub mod follow;
pub mod identity;
pub mod job;
pub mod membership;
pub mod oauth_client;
pub mod oauth_device;
pub mod oauth_grant;
pub mod oauth_miss;
pub mod oauth_voucher;
pub mod password;
pub mod provider_attempt;
pub mod readme;
pub mod redirect;
pub mod ref_intent;
pub mod repository;
pub mod source;
pub mod token;
pub mod transfer_offer;
pub mod user_key;
pub mod webhook;
