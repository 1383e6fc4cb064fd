//! Repacks, purges and checks a repository, and removes what a crash left in it.
//!
//! It uses `storage`, `process` and `disk`, and the ref updates and quarantines of `write`.

mod purge;
mod recovery;
mod repack;
