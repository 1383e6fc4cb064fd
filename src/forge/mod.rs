//! The use cases, a folder for each topic. Every interface calls these and nothing below them.
//!
//! Each folder has a service, which holds only the state that it needs. A use case takes a
//! [`Caller`] and checks their rights. A change, its audit entry and the jobs that follow from it are
//! one transaction. Whoever needs both a repository's write lock and a transaction takes the lock first.

mod access;
mod accounts;
mod admin;
mod assembly;
mod auth;
mod blobs;
mod config;
mod content;
mod events;
mod jobs;
mod lfs;
pub mod oauth;
mod purges;
mod quotas;
mod refs;
mod releases;
mod repos;
mod secret_keys;
mod statuses;

use self::access::active_user::ActiveUser;
pub use self::{
    access::{caller::Caller, repo::Repo},
    accounts::{
        organizations::{Membership, OrgChanges},
        teams::Team,
        users::{NewUser, ProfileChanges, UserChanges},
    },
    admin::{check::Finding, move_blobs::BlobMove, restore::restore_backup},
    assembly::Forge,
    auth::{
        lfs_credentials::LFS_CREDENTIAL_LIFETIME,
        provider::{PROVIDER_CALLBACK, ProviderOutcome, ProviderPurpose},
        sessions::SESSION_LIFETIME,
        tokens::{NewToken, TOKEN_PREFIX},
    },
    config::Config,
    content::{
        archives::Archive,
        artifacts::Upload,
        blobs::{Content, SNIFF_BYTES},
        conflicts::MergeConflict,
        diff::CommitStats,
        history::{Log, LogStart},
        objects::LoadedObject,
        ref_updates::PeeledUpdate,
        refs::{Branch, PeeledRef},
        repo_content::RepoContent,
        revisions::Treeish,
        trees::{PathContents, SizedEntry},
    },
    events::{ActivityOf, ActivityPage, ActivityStart, Event, Feed, webhooks},
    lfs::{
        admission::LfsRequest,
        locks::{LfsLock, LockOutcome},
        objects::LfsFile,
    },
    purges::on_request::{GcOptions, GcReport},
    quotas::usage::OwnerUsage,
    refs::{
        branch_update::BranchUpdate,
        commits::{CommitRequest, RefRequest},
        fork_sync::ForkSync,
        git_service::GitSession,
        merges::{MergeRequest, MergeStrategy},
        patches::PatchRequest,
        picks::{PickAction, PickRequest},
        rules::RuleRequest,
        tags::TagRequest,
    },
    releases::changes::ReleaseChanges,
    repos::{
        access_list::{RoleGrant, UserAccess},
        audit_log::AuditEntry,
        collaborators::Collaborator,
        create::NewRepo,
        follows::{Follower, Interest},
        forks::NewFork,
        imports::{mirrors::Mirror, sources::ImportSource},
        settings::RepoChanges,
        team_roles::TeamRole,
        templates::{Init, License, Templates},
        transfers::TransferOffer,
    },
    statuses::NewStatus,
};
pub use crate::blobs::{Blob, BlobLocation};
pub use crate::store::{
    DatabaseLocation, FollowerStart, LockFilter, RepoFilter, RepoKey, RepoPosition, Start,
    entity::{
        account::Model as Account, artifact::Model as Artifact,
        commit_status::Model as CommitStatus, deploy_key::Model as DeployKey,
        lfs_object::Model as LfsObject, push_mirror::Model as PushMirror,
        ref_log_entry::Model as RefLogEntry, release::Model as Release, token::Model as Token,
        user_key::Model as UserKey,
    },
};
