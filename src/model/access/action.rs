//! What can be done to a repository, and the scope and the role that each takes.

use crate::model::{Role, Scope};

/// Something that can be done to a repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    ReadMetadata,
    ReadObjects,
    ReadCollaborators,
    /// List everybody who has a role, and what gives it.
    ReadAccessList,
    ReadAuditLog,
    ReadDeployKeys,
    ReadHooks,
    ReadPushMirrors,
    ReadRefLog,
    /// See the releases that are not published, and their assets.
    ReadDrafts,
    Fork,
    /// Star or watch it, which changes the user and not the repository.
    Follow,
    /// Change refs, by any means but a mirror's sync.
    Push,
    SyncMirror,
    /// Upload or delete an artifact.
    ChangeArtifacts,
    /// Make, edit or delete a release, or upload an asset.
    ChangeReleases,
    /// Take an LFS lock, or remove one's own.
    ChangeLocks,
    RemoveOthersLocks,
    /// Report a check of a commit.
    SetStatus,
    SetTopics,
    /// Have pushes wait for a webhook, and show its answer.
    AnswerPushes,
    /// Have a webhook refuse pushes.
    VetoPushes,
    /// Create, edit or delete one of its own hooks, or redeliver to one.
    ChangeHooks,
    AddPushMirror,
    StopMirroring,
    /// What any request to change settings takes, even one that changes nothing.
    OpenSettings,
    /// Description, default branch and feature flags.
    Maintain,
    /// Rename it, or make it more visible.
    Administer,
    /// Archive or unarchive it, or make it less visible.
    Restrict,
    /// Set or delete a rule on refs. A token that can only push must not be able to lift one.
    ChangeRefRules,
    Grant,
    /// Take a collaborator's or a team's role away, or lower it.
    Revoke,
    /// Remove the objects that no ref reaches.
    Purge,
    Transfer,
    Delete,
}

/// What an action takes.
pub(in crate::model) struct Rule {
    pub scope: Scope,
    pub role: Option<Role>,
    pub while_archived: bool,
    /// Completes "you need the write role to ...".
    pub verb: &'static str,
}

impl Action {
    /// Whether it changes nothing. Its scope does not tell: a fork takes only a read scope.
    pub(super) fn only_reads(self) -> bool {
        matches!(
            self,
            Self::ReadMetadata
                | Self::ReadObjects
                | Self::ReadCollaborators
                | Self::ReadAccessList
                | Self::ReadAuditLog
                | Self::ReadDeployKeys
                | Self::ReadHooks
                | Self::ReadPushMirrors
                | Self::ReadRefLog
                | Self::ReadDrafts
        )
    }

    pub(in crate::model) fn rule(self) -> Rule {
        use Role::{Admin, Maintain, Write};
        use Scope::*;
        let (scope, role, while_archived, verb) = match self {
            Self::ReadMetadata => (RepositoriesRead, None, true, "read it"),
            Self::ReadObjects => (ObjectsRead, None, true, "read its git data"),
            Self::ReadCollaborators => (AclsRead, None, true, "list its collaborators"),
            Self::ReadAccessList => (AclsRead, Some(Admin), true, "list who has access to it"),
            Self::ReadAuditLog => (AclsRead, Some(Admin), true, "read its audit log"),
            Self::ReadDeployKeys => (AclsRead, Some(Admin), true, "list its deploy keys"),
            Self::ReadHooks => (AclsRead, Some(Admin), true, "list its hooks"),
            Self::ReadRefLog => (ObjectsRead, Some(Write), true, "read its ref log"),
            Self::ReadDrafts => (ObjectsRead, Some(Write), true, "see its drafts"),
            Self::Fork => (ObjectsRead, None, true, "fork it"),
            Self::Follow => (ProfileWrite, None, true, "star or watch it"),
            Self::Push => (ObjectsWrite, Some(Write), false, "push to it"),
            Self::SyncMirror => (ObjectsWrite, Some(Write), false, "sync it"),
            Self::ChangeArtifacts => (ObjectsWrite, Some(Write), false, "change its artifacts"),
            Self::ChangeReleases => (ObjectsWrite, Some(Write), false, "change its releases"),
            Self::ChangeLocks => (ObjectsWrite, Some(Write), true, "lock and unlock files"),
            Self::RemoveOthersLocks => (ObjectsWrite, Some(Maintain), true, "remove others' locks"),
            Self::SetStatus => (ObjectsWrite, Some(Write), false, "set a commit's status"),
            Self::AnswerPushes => (ObjectsRead, Some(Admin), true, "add a synchronous webhook"),
            Self::VetoPushes => (ObjectsWrite, Some(Admin), true, "let a webhook refuse pushes"),
            Self::ReadPushMirrors => (AclsRead, Some(Admin), true, "list its push mirrors"),
            Self::AddPushMirror => (AclsWrite, Some(Admin), false, "add a push mirror"),
            Self::StopMirroring => (RepositoriesWrite, Some(Admin), false, "stop its mirroring"),
            Self::ChangeHooks => (AclsWrite, Some(Admin), true, "change its hooks"),
            Self::SetTopics => (RepositoriesWrite, Some(Write), false, "set its topics"),
            Self::OpenSettings => (RepositoriesWrite, Some(Maintain), true, "change its settings"),
            Self::Maintain => (RepositoriesWrite, Some(Maintain), false, "change its settings"),
            Self::Administer => (RepositoriesWrite, Some(Admin), false, "rename or publish it"),
            Self::Restrict => (RepositoriesWrite, Some(Admin), true, "archive or hide it"),
            Self::ChangeRefRules => (AclsWrite, Some(Admin), false, "change its rules"),
            Self::Grant => (AclsWrite, Some(Admin), false, "grant access to it"),
            Self::Revoke => (AclsWrite, Some(Admin), true, "take access to it away"),
            Self::Purge => (RepositoriesWrite, Some(Admin), true, "purge it"),
            Self::Transfer => (RepositoriesWrite, Some(Admin), true, "transfer it"),
            Self::Delete => (RepositoriesWrite, Some(Admin), true, "delete it"),
        };
        Rule { scope, role, while_archived, verb }
    }
}
