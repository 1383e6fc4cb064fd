//! The record of who changed a repository's access, rules, hooks, visibility or life cycle, or an
//! organization's members, teams, settings or hooks.

use super::Repos;
use crate::{
    forge::Caller,
    model::{
        AccountId, BaseRole, OrgRole, RefPattern, RefRule, RepoId, Result, Role, Timestamp,
        Visibility,
    },
    store::{AuditLog, Tx, UNSAVED, entity::audit_entry},
};

/// Something worth recording.
pub(in crate::forge) enum Audited<'a> {
    Created { visibility: Visibility },
    Renamed { from: &'a str, to: &'a str },
    VisibilityChanged { from: Visibility, to: Visibility },
    Archived,
    Unarchived,
    Deleted,
    Restored,
    Purged,
    TransferOffered { to: &'a str },
    TransferDeclined { by: &'a str },
    Transferred { from: &'a str, to: &'a str },
    CollaboratorSet { user: &'a str, role: Role },
    CollaboratorRemoved { user: &'a str },
    OrganizationRenamed { from: &'a str, to: &'a str },
    BaseRoleChanged { from: BaseRole, to: BaseRole },
    MemberCreationSet { is_allowed: bool },
    MemberSet { user: &'a str, role: OrgRole },
    MemberRemoved { user: &'a str },
    TeamCreated { team: &'a str },
    TeamDeleted { team: &'a str },
    TeamMemberAdded { team: &'a str, user: &'a str },
    TeamMemberRemoved { team: &'a str, user: &'a str },
    TeamRoleSet { team: &'a str, role: Role },
    TeamRoleRemoved { team: &'a str },
    DeployKeyAdded { fingerprint: &'a str, role: Role },
    DeployKeyRemoved { fingerprint: &'a str },
    RefRuleSet { rule: &'a RefRule },
    RefRuleRenamed { from: &'a RefPattern, to: &'a RefPattern },
    RefRuleDeleted { pattern: &'a RefPattern },
    Disallowed { name: &'a str },
    MirroringStopped,
    PushMirrorAdded { url: &'a str },
    PushMirrorDeleted { url: &'a str },
    HookCreated { hook: &'a str },
    HookUpdated { hook: &'a str, changed: &'a [&'a str] },
    HookDeleted { hook: &'a str },
}

impl Audited<'_> {
    /// A stable name for programs, and the particulars for people.
    fn describe(&self) -> (&'static str, String) {
        match self {
            Self::Created { visibility } => ("repository.create", visibility.to_string()),
            Self::Renamed { from, to } => ("repository.rename", format!("{from} to {to}")),
            Self::VisibilityChanged { from, to } => {
                ("repository.visibility", format!("{from} to {to}"))
            }
            Self::Archived => ("repository.archive", String::new()),
            Self::Unarchived => ("repository.unarchive", String::new()),
            Self::Deleted => ("repository.delete", String::new()),
            Self::Restored => ("repository.restore", String::new()),
            Self::Purged => ("repository.purge", String::new()),
            Self::TransferOffered { to } => ("transfer.offer", format!("to {to}")),
            Self::TransferDeclined { by } => ("transfer.decline", format!("by {by}")),
            Self::Transferred { from, to } => ("repository.transfer", format!("{from} to {to}")),
            Self::CollaboratorSet { user, role } => {
                ("collaborator.set", format!("{user} as {role}"))
            }
            Self::CollaboratorRemoved { user } => ("collaborator.remove", (*user).to_owned()),
            Self::OrganizationRenamed { from, to } => {
                ("organization.rename", format!("{from} to {to}"))
            }
            Self::BaseRoleChanged { from, to } => {
                ("organization.base_role", format!("{from} to {to}"))
            }
            Self::MemberCreationSet { is_allowed } => {
                ("organization.members_create", is_allowed.to_string())
            }
            Self::MemberSet { user, role } => ("member.set", format!("{user} as {role}")),
            Self::MemberRemoved { user } => ("member.remove", (*user).to_owned()),
            Self::TeamCreated { team } => ("team.create", (*team).to_owned()),
            Self::TeamDeleted { team } => ("team.delete", (*team).to_owned()),
            Self::TeamMemberAdded { team, user } => {
                ("team_member.add", format!("{user} to {team}"))
            }
            Self::TeamMemberRemoved { team, user } => {
                ("team_member.remove", format!("{user} from {team}"))
            }
            Self::TeamRoleSet { team, role } => ("team_role.set", format!("{team} as {role}")),
            Self::TeamRoleRemoved { team } => ("team_role.remove", (*team).to_owned()),
            Self::DeployKeyAdded { fingerprint, role } => {
                ("deploy_key.add", format!("{fingerprint} as {role}"))
            }
            Self::DeployKeyRemoved { fingerprint } => {
                ("deploy_key.remove", (*fingerprint).to_owned())
            }
            Self::RefRuleSet { rule } => ("ref_rule.set", rule.to_string()),
            Self::RefRuleRenamed { from, to } => ("ref_rule.rename", format!("{from} to {to}")),
            Self::RefRuleDeleted { pattern } => ("ref_rule.delete", pattern.to_string()),
            Self::Disallowed { name } => ("ref_rule.disallow", (*name).to_owned()),
            Self::MirroringStopped => ("mirror.stop", String::new()),
            Self::PushMirrorAdded { url } => ("push_mirror.add", (*url).to_owned()),
            Self::PushMirrorDeleted { url } => ("push_mirror.delete", (*url).to_owned()),
            Self::HookCreated { hook } => ("hook.create", (*hook).to_owned()),
            Self::HookUpdated { hook, changed } => {
                ("hook.update", format!("{hook}; changed {}", changed.join(", ")))
            }
            Self::HookDeleted { hook } => ("hook.delete", (*hook).to_owned()),
        }
    }

    pub(in crate::forge) async fn record(
        &self,
        tx: &Tx,
        actor_id: Option<AccountId>,
        log: impl Into<AuditLog>,
        created: Timestamp,
    ) -> Result<()> {
        self.record_in_each(tx, actor_id, &[log.into()], created).await
    }

    pub(in crate::forge) async fn record_in_each(
        &self,
        tx: &Tx,
        actor_id: Option<AccountId>,
        logs: &[impl Into<AuditLog> + Copy + Sync],
        created: Timestamp,
    ) -> Result<()> {
        let (action, detail) = self.describe();
        // The account may be gone by the time that its change of refs is settled.
        let actor = tx.accounts(actor_id.as_slice()).await?.pop();
        let (actor_id, actor_name) = actor.map(|actor| (actor.id, actor.name)).unzip();
        let mut entries = Vec::new();
        for &log in logs {
            let (repo_id, org_id) = match log.into() {
                AuditLog::Repository(repo) => (Some(repo), None),
                AuditLog::Organization(org) => (None, Some(org)),
            };
            entries.push(audit_entry::Model {
                id: UNSAVED,
                repo_id,
                org_id,
                actor_id,
                actor_name: actor_name.clone(),
                action: action.to_owned(),
                detail: detail.clone(),
                created,
            });
        }
        tx.insert_audit_entries(entries).await
    }
}

impl Repos {
    pub(super) async fn audit(
        &self,
        tx: &Tx,
        actor: &Caller,
        repo_id: RepoId,
        what: Audited<'_>,
    ) -> Result<()> {
        what.record(tx, actor.rights().user, repo_id, self.clock.now()).await
    }
}
