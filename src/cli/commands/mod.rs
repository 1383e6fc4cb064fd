//! A file for each subcommand. Each calls a use case and prints its result.

pub mod access;
pub mod admin;
pub mod blobs;
pub mod clients;
pub mod gc;
pub mod import;
pub mod keys;
pub mod orgs;
pub mod quota;
pub mod serve;
pub mod teams;
pub mod tokens;
pub mod users;
