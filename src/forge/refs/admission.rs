//! Whether a change of refs may go ahead. Every rule on refs belongs here.
//!
//! It is decided under the repository's lock, and in the transaction that records the intent, so
//! neither the refs nor the caller's role can change between the decision and the record.

use super::{
    RefWriter,
    change::{Origin, RefChange},
};
use crate::{
    forge::{Repo, RepoKey},
    git::{Reader, RefName, RefUpdate},
    model::{Action, Denial, Error, Result},
    store::Tx,
};

/// What the rules need to know from git. It is read before the transaction begins, so that other
/// writers to the database do not wait for git.
pub(super) struct RefState {
    /// The default branch, if it exists.
    head: Option<RefName>,
}

impl RefState {
    pub fn read(git: &Reader) -> Result<Self> {
        Ok(Self { head: git.head()?.map(|head| head.name.into()) })
    }
}

impl RefWriter {
    /// Checks access afresh, since a long upload may have come since the first check.
    pub(super) async fn admit(
        &self,
        tx: &Tx,
        change: &RefChange<'_>,
        state: &RefState,
    ) -> Result<()> {
        let action = match change.origin {
            Origin::Caller | Origin::Merge { .. } => Action::Push,
            Origin::Mirror => Action::SyncMirror,
        };
        let (caller, key) = (change.repo.caller(), RepoKey::Id(change.repo.id));
        let repo = self.access.authorize_in(tx, caller, key, action).await?;
        // Even an update with a stale old id: git deletes a ref if it does not know the id given.
        change.updates.iter().try_for_each(|update| protect_default_branch(&repo, update, state))
    }
}

fn protect_default_branch(repo: &Repo, update: &RefUpdate, state: &RefState) -> Result<()> {
    let deletes_it = update.new.is_none() && state.head.as_ref() == Some(&update.name);
    if deletes_it && repo.require(Action::Maintain).is_err() {
        let problem = format!(
            "{} is the default branch; deleting it takes the maintain role and \
             REPOSITORIES:RW, as changing the default branch does",
            update.name
        );
        return Err(Error::forbidden(Denial::Policy, problem));
    }
    Ok(())
}
