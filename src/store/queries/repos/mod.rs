//! Queries about repositories, and about the rows that belong to one.

pub mod audit;
mod collaborators;
pub mod filter;
pub mod follows;
pub mod lookup;
mod ref_rules;
mod save;
mod sources;
mod transfers;
