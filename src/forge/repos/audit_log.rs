//! Reading the audit log of a repository or an organization.

use super::Repos;
use crate::{
    forge::{Account, Caller, Repo, accounts::organizations::org_role_of},
    model::{AccountId, Action, Page, Result, Timestamp},
    store::{AuditLog, entity::audit_entry},
};

pub struct AuditEntry {
    pub id: i64,
    /// `None` for the command line, and for an account that is gone.
    pub actor: Option<Account>,
    /// As it was then.
    pub actor_name: Option<String>,
    pub action: String,
    pub detail: String,
    pub created: Timestamp,
}

impl Repos {
    /// Newest first.
    pub async fn audit_log(
        &self,
        repo: &Repo,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<AuditEntry>> {
        repo.require(Action::ReadAuditLog)?;
        self.audit_entries(repo.id.into(), before, size).await
    }

    /// Newest first. Its repositories have logs of their own.
    pub async fn organization_audit_log(
        &self,
        caller: &Caller,
        org: AccountId,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<AuditEntry>> {
        caller
            .rights()
            .require_org_auditor(org_role_of(self.database.read(), caller, org).await?)?;
        self.audit_entries(AuditLog::Organization(org), before, size).await
    }

    async fn audit_entries(
        &self,
        log: AuditLog,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<AuditEntry>> {
        let rows = self.database.read().audit_log(log, before, size).await?;
        let actor_ids: Vec<_> = rows.items.iter().filter_map(|row| row.actor_id).collect();
        let actors = self.database.read().accounts(&actor_ids).await?;
        Ok(rows.map(
            |audit_entry::Model { id, actor_id, actor_name, action, detail, created, .. }| {
                let actor = actors.iter().find(|actor| Some(actor.id) == actor_id).cloned();
                AuditEntry { id, actor, actor_name, action, detail, created }
            },
        ))
    }

    pub async fn count_audit_log(&self, repo: &Repo) -> Result<u64> {
        repo.require(Action::ReadAuditLog)?;
        self.database.read().count_audit_log(repo.id.into()).await
    }

    pub async fn count_organization_audit_log(
        &self,
        caller: &Caller,
        org: AccountId,
    ) -> Result<u64> {
        let db = self.database.read();
        caller.rights().require_org_auditor(org_role_of(db, caller, org).await?)?;
        db.count_audit_log(AuditLog::Organization(org)).await
    }
}
