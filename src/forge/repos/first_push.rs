//! A push to a new name under one's own account creates a private repository.

use super::Repos;
use crate::{
    forge::{Caller, NewRepo, Repo, RepoKey},
    model::{Action, Conflict, Error, Result, Visibility, lookup_key, without_git_suffix},
};

impl Repos {
    /// The repository that `caller` may push to there, or `None` if their push would create it.
    pub(in crate::forge) async fn find_for_push(
        &self,
        caller: &Caller,
        owner: &str,
        name: &str,
    ) -> Result<Option<Repo>> {
        let key = RepoKey::Name { owner, name };
        if let Some(repo) = self.access.find(caller, key, Action::Push).await? {
            return Ok(Some(repo));
        }
        // A limited token must not tell its user's other repositories from missing ones, and an
        // old address must not be taken over by accident.
        let is_own = lookup_key(owner).as_ref() == Some(&caller.require_user()?.name_key);
        let may_create = is_own
            && caller.rights().only.is_none()
            && self.database.read().repository(None, key).await?.is_none();
        if may_create && unless_taken(self.prepare_row(caller, private(name)?).await)?.is_some() {
            return Ok(None);
        }
        self.access.authorize(caller, key, Action::Push).await.map(Some)
    }

    pub(in crate::forge) async fn find_or_create_for_push(
        &self,
        caller: &Caller,
        owner: &str,
        name: &str,
    ) -> Result<Repo> {
        if let Some(repo) = self.find_for_push(caller, owner, name).await? {
            return Ok(repo);
        }
        match unless_taken(self.create_repository(caller, private(name)?).await)? {
            Some(repo) => Ok(repo),
            None => {
                self.access.authorize(caller, RepoKey::Name { owner, name }, Action::Push).await
            }
        }
    }
}

fn private(name: &str) -> Result<NewRepo> {
    let name = without_git_suffix(name).parse()?;
    Ok(NewRepo { owner: None, name, description: None, visibility: Visibility::Private })
}

/// `None` if another push created it first.
fn unless_taken<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Conflict { reason: Conflict::NameTaken, .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}
