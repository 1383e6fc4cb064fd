//! Releases and their assets.

pub mod mutations;
pub mod types;
