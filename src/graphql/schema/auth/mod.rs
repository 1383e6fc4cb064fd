//! Tokens and SSH keys.

pub mod ssh_key_mutations;
pub mod ssh_keys;
pub mod token_fields;
pub mod tokens;
