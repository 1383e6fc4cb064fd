//! The addresses that the server hands out, and those that it imports from.

pub mod source;
pub mod ssh_url;
pub mod urls;
