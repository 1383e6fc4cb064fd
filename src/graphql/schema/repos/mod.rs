//! A repository, with its settings, access, followers, forks and mirror.

pub mod access;
mod access_list;
pub mod access_mutations;
pub mod follow_mutations;
mod follows;
pub mod fork_mutations;
pub mod lists;
mod mirror;
pub mod mirror_mutations;
pub mod mutations;
pub mod purge_mutations;
mod push_mirrors;
pub mod repository;
pub mod templates;
