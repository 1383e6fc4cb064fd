//! Users, organizations and teams.

pub mod organization_mutations;
pub mod teams;
pub mod types;
pub mod user_mutations;
