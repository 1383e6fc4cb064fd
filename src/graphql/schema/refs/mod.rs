//! Refs, and the mutations that move them.

pub mod mutations;
pub mod reference;
