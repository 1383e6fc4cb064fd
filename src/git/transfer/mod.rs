//! Objects on their way to or from another machine: fetches, pushes, archives, imports and mirrors.
//!
//! It may use all the rest of `git`.

pub mod archive;
pub mod hooks;
mod import;
pub mod lfs_pointers;
pub mod mirror;
pub mod pack_service;
mod pkt_line;
mod push_report;
pub mod remote;
pub mod upload_archive;
