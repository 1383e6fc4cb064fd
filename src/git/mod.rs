//! Repositories on disk: reads through gix, writes and transport through the `git` program.
//! Nothing here knows of users.
//!
//! Each module uses only those before it: `disk`, `ref_name`, `read`, `process`, `storage`,
//! `write`, `maintenance`, `transfer`.

mod disk;
mod maintenance;
mod process;
mod read;
mod ref_name;
mod storage;
mod transfer;
mod write;

pub use self::{
    process::{child::Exit, hook_stage::HookStage, pipes::PackInput},
    read::*,
    ref_name::{BranchName, RefKind, RefName},
    storage::{
        data_dir::Storage, lock::WriteLock, purge_lock::PurgeLock, repository::Repository,
        staging::Staged,
    },
    transfer::{
        archive::ArchiveFormat,
        hooks::Hook,
        lfs_pointers::Tips,
        mirror::MirrorFetch,
        pack_service::{PackControl, PackOutput, PackProcess, PackRequest, Phase, Service},
        remote::Source,
        upload_archive::ArchiveRequest,
    },
    write::{
        edits::{FileAction, FileEditRequest},
        merge::{
            conflicts::{ConflictKind, PathConflict, Side},
            workspace::Workspace,
        },
        new_commit::NewCommit,
        new_tag::NewTag,
        new_tree::{Edit, FileEdit},
        patch::series::PatchSeries,
        quarantine::Quarantine,
        ref_update::RefUpdate,
    },
};
