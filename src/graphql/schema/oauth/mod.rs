//! OAuth clients and grants.

pub mod mutations;
pub mod types;
