//! Tokens and SSH keys.

pub mod ssh_key_mutations;
pub mod ssh_keys;
pub mod tokens;
