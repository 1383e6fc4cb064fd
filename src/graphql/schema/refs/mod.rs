//! Refs, and the mutations that move them.

pub mod branch_update;
pub mod merge_mutations;
pub mod mutations;
pub mod ref_log;
pub mod reference;
pub mod rename;
pub mod rules;
