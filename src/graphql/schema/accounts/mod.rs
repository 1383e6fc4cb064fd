//! Users, organizations and teams.

pub mod organization_mutations;
pub mod organizations;
pub mod quotas;
pub mod teams;
pub mod types;
pub mod user_mutations;
