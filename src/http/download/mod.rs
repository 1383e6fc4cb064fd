//! Sending files, archives and artifacts, with ranges and conditions.

pub mod attachment;
pub mod conditions;
pub mod files;
mod range;
mod representation;
