//! Queries about repositories, and about the rows that belong to one.

mod access_list;
pub mod audit;
mod collaborators;
pub mod filter;
pub mod follows;
pub mod lookup;
mod purges;
mod push_mirrors;
mod ref_rules;
mod save;
mod sources;
mod team_roles;
mod transfers;
