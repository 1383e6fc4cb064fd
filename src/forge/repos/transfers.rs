//! Giving a repository to another owner.

use std::time::Duration;

use super::{Repos, audit::Audited, create::require_creation_under};
use crate::{
    forge::{
        Account, ActiveUser, Caller, Repo, RepoKey, accounts::users::account_named,
        quotas::room::require_room,
    },
    model::{Action, Error, OrgRole, RepoId, RepoName, Result, Timestamp, field},
    store::{
        Db, Tx,
        entity::{repository, transfer_offer},
    },
};

const OFFER_LIFETIME: Duration = Duration::from_hours(7 * 24);

/// An offer, as its recipient sees it. They may not be able to read the repository yet.
pub struct TransferOffer {
    pub new_owner: Account,
    pub expires: Timestamp,
    /// As the one who made the offer sees it, so it must not reach the recipient.
    repo: Repo,
}

impl TransferOffer {
    pub fn repo_id(&self) -> RepoId {
        self.repo.id
    }

    pub fn full_name(&self) -> String {
        self.repo.full_name()
    }
}

impl Repos {
    /// Transfers at once if the caller may create repositories under `new_owner`. Otherwise it
    /// makes an offer, in place of any earlier one, and the repository stays where it is.
    pub async fn transfer_repository(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        new_owner: &str,
        new_name: Option<RepoName>,
    ) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::Transfer).await?;
        let new_owner = account_named(&tx, new_owner).await?;
        if new_owner.id == repo.owner_id {
            return Err(Error::invalid(
                field::NEW_OWNER,
                format!("{} already owns it", new_owner.name),
            ));
        }
        let repo = match require_creation_under(&tx, caller, &new_owner).await {
            Ok(()) => self.change_owner(&tx, caller, &repo, &new_owner, new_name).await?,
            Err(Error::Forbidden { .. }) if new_name.is_some() => {
                let problem = "this transfer is an offer, which cannot rename; rename it first";
                return Err(Error::invalid(field::NEW_NAME, problem));
            }
            Err(Error::Forbidden { .. }) => self.offer(&tx, repo, &new_owner).await?,
            Err(error) => return Err(error),
        };
        tx.commit().await?;
        Ok(repo)
    }

    /// The offers to the caller, and to organizations that they own.
    pub async fn transfer_offers(&self, caller: &Caller) -> Result<Vec<TransferOffer>> {
        caller.rights().require_offers_reader()?;
        self.open_offers(self.database.read(), caller).await
    }

    /// Returns the repository if the offer is accepted.
    pub async fn answer_transfer(
        &self,
        caller: &Caller,
        id: RepoId,
        accept: bool,
    ) -> Result<Option<Repo>> {
        caller.rights().require_attempt(Action::Transfer)?;
        let tx = self.database.begin().await?;
        let offer =
            self.open_offers(&tx, caller).await?.into_iter().find(|offer| offer.repo.id == id);
        let TransferOffer { repo, new_owner, .. } =
            offer.ok_or_else(|| Error::not_found("transfer offer"))?;
        let outcome = if accept {
            require_creation_under(&tx, caller, &new_owner).await?;
            Some(self.change_owner(&tx, caller, &repo, &new_owner, None).await?)
        } else {
            tx.withdraw_transfer_offer(id).await?;
            self.audit(&tx, caller, id, Audited::TransferDeclined { by: &new_owner.name }).await?;
            None
        };
        tx.commit().await?;
        Ok(outcome)
    }

    async fn offer(&self, tx: &Tx, repo: Repo, new_owner: &Account) -> Result<Repo> {
        tx.withdraw_transfer_offer(repo.id).await?;
        let offer = transfer_offer::Model {
            repo_id: repo.id,
            new_owner_id: new_owner.id,
            offered_by: repo.caller().require_user()?.id,
            expires: self.clock.now() + OFFER_LIFETIME,
        };
        tx.insert(offer).await?;
        self.audit(tx, repo.caller(), repo.id, Audited::TransferOffered { to: &new_owner.name })
            .await?;
        Ok(repo)
    }

    /// An offer is void once the one who made it could no longer make it.
    async fn open_offers(&self, db: &Db, caller: &Caller) -> Result<Vec<TransferOffer>> {
        let user = caller.require_user()?.id;
        let memberships = db.organizations_of(user).await?;
        let owned = memberships.iter().filter(|(membership, _)| membership.role == OrgRole::Owner);
        let recipients = owned.map(|(_, org)| org.id).chain([user]).collect();
        let mut open = Vec::new();
        for (offer, new_owner) in db.transfer_offers(recipients, self.clock.now()).await? {
            let Some(sender) = db.account(offer.offered_by).await?.and_then(ActiveUser::new) else {
                continue;
            };
            let repo = self
                .access
                .visible(db, &Caller::unrestricted(sender), vec![offer.repo_id])
                .await?
                .pop();
            if let Some(repo) = repo.filter(|repo| repo.require(Action::Transfer).is_ok()) {
                open.push(TransferOffer { new_owner, expires: offer.expires, repo });
            }
        }
        Ok(open)
    }

    async fn change_owner(
        &self,
        tx: &Tx,
        caller: &Caller,
        repo: &Repo,
        new_owner: &Account,
        new_name: Option<RepoName>,
    ) -> Result<Repo> {
        let usage = tx.usage_by_repo(vec![repo.id], vec![repo.id]).await?.remove(&repo.id);
        require_room(tx, &self.limits, new_owner, usage.unwrap_or_default().total()).await?;
        tx.withdraw_transfer_offer(repo.id).await?;
        // An owner is never a collaborator as well.
        if let Some(row) = tx.collaborator(repo.id, new_owner.id).await? {
            tx.delete(row).await?;
        }
        self.remove_teams(tx, caller, repo).await?;
        let moved = Audited::Transferred { from: &repo.owner().name, to: &new_owner.name };
        self.audit(tx, caller, repo.id, moved).await?;
        let name = new_name.map_or_else(|| repo.name.clone(), |name| name.to_string());
        if name != repo.name {
            self.audit(tx, caller, repo.id, Audited::Renamed { from: &repo.name, to: &name })
                .await?;
        }
        let row = repository::Model { owner_id: new_owner.id, name, ..repo.to_row() };
        self.save(tx, caller, row).await
    }
}
