//! Repacks and checks a repository, and removes what a crash left in it.
//!
//! It uses `storage`, `process` and `disk`, and the ref updates of `write`.

mod recovery;
mod repack;
