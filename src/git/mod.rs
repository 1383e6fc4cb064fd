//! Repositories on disk: reads through gix, writes and transport through the `git` program.
//! Nothing here knows of users.

mod archive;
mod artifacts;
mod command;
mod disk;
mod edits;
mod fork;
mod fsck;
mod hooks;
mod import;
mod lock;
mod maintenance;
mod mirror;
mod new_commit;
mod pack_service;
mod pkt_line;
mod process;
mod push_report;
mod quarantine;
mod read;
mod recovery;
mod ref_update;
mod remote;
mod repository;
mod settings;
mod staging;
mod storage;
mod upload_archive;

pub use archive::ArchiveFormat;
pub use artifacts::StagedFile;
pub use edits::{FileAction, FileEditRequest};
pub use hooks::{Hook, HookStage};
pub use lock::WriteLock;
pub use mirror::Catchup;
pub use new_commit::{Edit, FileEdit, NewCommit};
pub use pack_service::{PackControl, PackOutput, PackProcess, PackRequest, Phase, Service};
pub use process::Exit;
pub use quarantine::Quarantine;
pub use read::*;
pub use ref_update::{RefUpdate, check_branch_name};
pub use remote::Source;
pub use repository::Repository;
pub use staging::Staged;
pub use storage::Storage;
pub use upload_archive::ArchiveRequest;
