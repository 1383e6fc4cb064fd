//! The model's enums, as the schema names and describes them.

use async_graphql::Enum;

use crate::model;

/// Who can find and read a repository.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::Visibility")]
pub enum Visibility {
    /// Anyone can read it, and it appears in lists and searches.
    Public,
    /// Anyone who knows its name can read it. It is listed only for those with a role.
    Unlisted,
    /// It exists only for those with a role.
    Private,
}

/// What somebody may do in a repository. Each role includes those before it.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::Role")]
pub enum Role {
    /// Read and clone it, also when it is private.
    Read,
    /// The same as READ, for tools that keep issues elsewhere.
    Triage,
    /// Push, set topics, sync.
    Write,
    /// Change the description, the default branch and feature flags.
    Maintain,
    /// Manage access, rename, archive, transfer and delete.
    Admin,
}

/// sourcehut's two levels of access.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
pub enum AccessMode {
    /// Read only.
    Ro,
    /// Read and push: the WRITE role or higher.
    Rw,
}

impl AccessMode {
    pub fn of(role: Option<model::Role>) -> Self {
        if role >= Some(model::Role::Write) { Self::Rw } else { Self::Ro }
    }

    pub fn role(self) -> model::Role {
        match self {
            Self::Ro => model::Role::Read,
            Self::Rw => model::Role::Write,
        }
    }
}

/// A user's role in an organization.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::OrgRole")]
pub enum OrganizationRole {
    /// Has the organization's base role in all its repositories, and may be in its teams.
    Member,
    /// Has the ADMIN role in all its repositories, and manages the organization.
    Owner,
}

/// What an organization gives its members in all its repositories.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::BaseRole")]
pub enum BaseRole {
    /// No role. Members have only those of their teams, and their own as collaborators.
    None,
    /// The READ role.
    Read,
    /// The WRITE role.
    Write,
}

/// The state of a repository's import, if any.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::RepoStatus")]
pub enum RepositoryStatus {
    /// It is still being copied, and reads as empty.
    Initializing,
    /// It is whole.
    Ready,
    /// It could not be copied; `failure` says why.
    Failed,
}

/// A ref's namespace.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::git::RefKind")]
pub enum RefKind {
    /// Under `refs/heads/`.
    Branch,
    /// Under `refs/tags/`.
    Tag,
    /// Anywhere else, such as `refs/notes/`.
    Other,
}

/// An order of refs.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::git::RefOrder")]
pub enum RefOrder {
    /// By full name, byte by byte.
    Name,
    /// By the date of the annotated tag or else the commit, as `--sort=-creatordate`.
    Newest,
    /// The highest version first, so `v1.10` before `v1.9`, as `--sort=-version:refname`.
    Version,
}

/// What a tree entry's mode says that it is.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::git::EntryKind")]
pub enum EntryKind {
    /// A plain file.
    File,
    /// A file that may be run.
    Executable,
    /// A symbolic link, whose blob holds its target.
    Symlink,
    /// A folder.
    Directory,
    /// A commit of another repository.
    Submodule,
}

/// git's four kinds of object.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
pub enum ObjectType {
    /// A snapshot with its history.
    Commit,
    /// A folder's listing.
    Tree,
    /// A file's content.
    Blob,
    /// An annotated tag.
    Tag,
}

/// Which notifications of a repository a user wants, for tools that send them.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::WatchLevel")]
pub enum WatchLevel {
    /// Everything.
    All,
    /// What they take part in.
    Participating,
    /// Nothing. They do not count as a watcher.
    Ignore,
}
