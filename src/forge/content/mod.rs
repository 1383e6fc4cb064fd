//! Reading what a repository holds, and the files that are attached to it. It uses only `access`.

pub mod archives;
pub mod artifacts;
pub mod blobs;
