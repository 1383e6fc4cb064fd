//! Whom a webhook runs as, and what it may see.

use super::Webhooks;
use crate::{
    forge::{ActiveUser, Caller, Event, events::EventRecord},
    model::{CredentialKind, Result},
    store::{
        Db,
        entity::{repository, webhook},
    },
};

impl webhook::Model {
    /// Its creator, with the rights of the token that made it.
    pub(super) fn caller(&self, kind: CredentialKind, user: ActiveUser) -> Caller {
        Caller::with_token_rights(user, kind, self.scopes, self.repositories.clone())
    }

    /// Whom a hook runs as for an event in `repo`. `None` once that has left its organization.
    pub(super) fn hook_caller(&self, repo: &repository::Model) -> Option<Caller> {
        let covers = self.repo_id == Some(repo.id) || self.account_id == Some(repo.owner_id);
        covers.then(|| Caller::hook(repo))
    }
}

impl Webhooks {
    /// The kind and the user of a webhook's token or grant. `None` once that has lapsed.
    pub(super) async fn webhook_credential(
        &self,
        db: &Db,
        webhook: &webhook::Model,
    ) -> Result<Option<(CredentialKind, ActiveUser)>> {
        let Some(user) = webhook.account_id else { return Ok(None) };
        let (kind, expires) = match (webhook.token_id, webhook.grant_id) {
            (Some(token), _) => db.token(token).await?.map(|token| (token.kind, token.expires)),
            (None, Some(grant)) => db
                .grant_with_user(grant)
                .await?
                .map(|(grant, _)| (CredentialKind::OAuth, Some(grant.expires))),
            (None, None) => None,
        }
        .unzip();
        let is_live = expires.flatten().is_none_or(|expires| expires > self.clock.now());
        let user = db.account(user).await?.filter(|_| is_live).and_then(ActiveUser::new);
        Ok(kind.zip(user))
    }

    /// Whom a user's webhook runs as. `None` once its token or grant has lapsed.
    pub(super) async fn subscriber(
        &self,
        db: &Db,
        webhook: &webhook::Model,
    ) -> Result<Option<Caller>> {
        let credential = self.webhook_credential(db, webhook).await?;
        Ok(credential.map(|(kind, user)| webhook.caller(kind, user)))
    }

    /// The event as a webhook sees it, if it may.
    pub(super) async fn event_for(
        &self,
        webhook: &webhook::Model,
        record: EventRecord,
    ) -> Result<Option<Event>> {
        let db = self.database.read();
        let listener = if webhook.is_hook() {
            db.repository_row(record.repo).await?.and_then(|repo| webhook.hook_caller(&repo))
        } else {
            self.subscriber(db, webhook).await?
        };
        let Some(listener) = listener else { return Ok(None) };
        self.access.visible_event(db, &listener, record).await
    }
}
