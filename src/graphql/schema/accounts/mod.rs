//! Users and organizations.

pub mod organization_mutations;
pub mod types;
pub mod user_mutations;
