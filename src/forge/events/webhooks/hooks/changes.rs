//! Creating, editing and deleting hooks.

use super::lookup::{Hook, HookOwner};
use crate::{
    forge::{
        Caller, RepoKey, accounts::organizations::organization_named, repos::audit::Audited,
        webhooks::Webhooks,
    },
    model::{
        Action, Denial, Error, EventKind, EventKinds, HookFormat, Result, Scopes, Secret, text,
    },
    store::{AuditLog, Tx, UNSAVED, entity::webhook},
};

/// For one repository or one organization.
const MAX_HOOKS: usize = 20;

pub struct NewHook<'a> {
    /// Exactly one of these two.
    pub repo: Option<RepoKey<'a>>,
    pub organization: Option<String>,
    pub url: String,
    pub events: EventKinds,
    pub format: HookFormat,
    pub query: Option<String>,
    pub secret: Option<Secret>,
    pub sync: bool,
}

/// `None` leaves a setting as it is.
pub struct HookChanges {
    pub url: Option<String>,
    pub events: Option<EventKinds>,
    pub query: Option<String>,
    pub secret: Option<Option<Secret>>,
    pub sync: Option<bool>,
}

impl Webhooks {
    pub async fn create_hook(&self, caller: &Caller, new: NewHook<'_>) -> Result<Hook> {
        caller.rights().require_hook_maker()?;
        check_events(caller, &new.events, new.sync)?;
        let url = self.sender.check_url(&new.url)?;
        match (new.format, &new.query) {
            (HookFormat::Query, Some(query)) => self.sender.check_query(query).await?,
            (HookFormat::Query, None) => {
                return Err(Error::invalid("query", "give the query whose answer is the payload"));
            }
        }
        let tx = self.database.begin().await?;
        let owner = self.owner_of_new(&tx, caller, &new).await?;
        let (account_id, repo_id) = match &owner {
            HookOwner::Repository(repo) => (None, Some(repo.id)),
            HookOwner::Organization(org) => (Some(org.id), None),
        };
        let row = webhook::Model {
            id: UNSAVED,
            account_id,
            token_id: None,
            grant_id: None,
            scopes: Scopes::READ,
            repositories: None,
            repo_id,
            events: new.events,
            url,
            query: new.query,
            sync: new.sync,
            created: self.clock.now(),
            format: Some(new.format),
            secret: None,
            creator_id: caller.rights().user,
            creator_name: caller.user().map(|user| user.name.clone()),
        };
        let mut row = tx.insert(row).await?;
        // It is sealed for the row's id, which is known only now.
        if let Some(secret) = &new.secret {
            row.secret = Some(self.sealed(row.id, secret)?);
            row = tx.update(row).await?;
        }
        let hook = Hook { row, owner };
        self.audit(&tx, caller, &hook, Audited::HookCreated { hook: &describe(&hook) }).await?;
        tx.commit().await.map(|()| hook)
    }

    /// Fails unless the caller may add a hook there, and there is room for one.
    async fn owner_of_new(&self, tx: &Tx, caller: &Caller, new: &NewHook<'_>) -> Result<HookOwner> {
        let owner = match (new.repo, &new.organization) {
            (Some(key), None) => HookOwner::Repository(
                self.access.authorize_in(tx, caller, key, Action::ChangeHooks).await?,
            ),
            (None, Some(name)) => {
                HookOwner::Organization(organization_named(tx, name).await?.into())
            }
            _ => return Err(Error::invalid("repoId", "give either `repoId` or `organization`")),
        };
        owner.require_manager(tx, caller).await?;
        if owner.rows(tx).await?.len() >= MAX_HOOKS {
            let problem = format!("there are {MAX_HOOKS} hooks here already; delete one first");
            return Err(Error::forbidden(Denial::Policy, problem));
        }
        Ok(owner)
    }

    pub async fn update_hook(
        &self,
        caller: &Caller,
        id: i64,
        changes: HookChanges,
    ) -> Result<Hook> {
        caller.rights().require_hook_maker()?;
        // First without a transaction, so that only an admin makes writers wait for the dispatch.
        self.managed_hook(self.database.read(), caller, id).await?;
        let url = changes.url.map(|url| self.sender.check_url(&url)).transpose()?;
        if let Some(query) = &changes.query {
            self.sender.check_query(query).await?;
        }
        let tx = self.begin_dispatched().await?;
        let Hook { row: old, owner } = self.managed_hook(&tx, caller, id).await?;
        let secret = match &changes.secret {
            Some(secret) => secret.as_ref().map(|secret| self.sealed(id, secret)).transpose()?,
            // The new address would collect signatures by a secret that the caller may not know.
            None if old.secret.is_some() && url.as_ref().is_some_and(|url| *url != old.url) => {
                let problem = "a new url needs the secret again; give one, or null to stop signing";
                return Err(Error::invalid("secret", problem));
            }
            None => old.secret.clone(),
        };
        let row = webhook::Model {
            url: url.unwrap_or_else(|| old.url.clone()),
            events: changes.events.unwrap_or_else(|| old.events.clone()),
            query: changes.query.or_else(|| old.query.clone()),
            sync: changes.sync.unwrap_or(old.sync),
            secret,
            ..old.clone()
        };
        check_events(caller, &row.events, row.sync)?;
        let changed = differences(&old, &row);
        let hook = Hook { row: tx.update(row).await?, owner };
        if !changed.is_empty() {
            let updated = Audited::HookUpdated { hook: &describe(&hook), changed: &changed };
            self.audit(&tx, caller, &hook, updated).await?;
        }
        tx.commit().await.map(|()| hook)
    }

    /// Its deliveries go with it.
    pub async fn delete_hook(&self, caller: &Caller, id: i64) -> Result<Hook> {
        caller.rights().require_hook_manager()?;
        let tx = self.database.begin().await?;
        let hook = self.managed_hook(&tx, caller, id).await?;
        tx.delete(hook.row.clone()).await?;
        self.audit(&tx, caller, &hook, Audited::HookDeleted { hook: &describe(&hook) }).await?;
        tx.commit().await.map(|()| hook)
    }

    fn sealed(&self, hook: i64, secret: &Secret) -> Result<String> {
        if secret.expose().is_empty() {
            return Err(Error::invalid("secret", "a secret cannot be empty; give null for none"));
        }
        text::check("secret", secret.expose(), text::MAX_LINE)?;
        self.sender.seal_secret(hook, secret)
    }

    async fn audit(&self, tx: &Tx, actor: &Caller, hook: &Hook, what: Audited<'_>) -> Result<()> {
        let log = match &hook.owner {
            HookOwner::Repository(repo) => AuditLog::Repository(repo.id),
            HookOwner::Organization(org) => AuditLog::Organization(org.id),
        };
        what.record(tx, actor.rights().user, log, self.clock.now()).await
    }
}

fn check_events(caller: &Caller, EventKinds(kinds): &EventKinds, sync: bool) -> Result<()> {
    if kinds.is_empty() {
        return Err(Error::invalid("events", "name at least one event"));
    }
    if sync && kinds.contains(&EventKind::PreReceive) {
        caller.rights().require_attempt(Action::VetoPushes)?;
    }
    Ok(())
}

/// A hook as the audit log shows it.
fn describe(hook: &Hook) -> String {
    let events = Vec::from_iter(hook.events.0.iter().map(|kind| kind.graphql_name())).join(" ");
    let manner = if hook.sync { ", synchronous" } else { "" };
    format!("{} to {} for {events}{manner}", hook.id, hook.host())
}

fn differences(old: &webhook::Model, new: &webhook::Model) -> Vec<&'static str> {
    let settings = [
        ("url", old.url != new.url),
        ("events", old.events != new.events),
        ("query", old.query != new.query),
        ("secret", old.secret != new.secret),
        ("sync", old.sync != new.sync),
    ];
    settings.into_iter().filter_map(|(name, differs)| differs.then_some(name)).collect()
}
