//! The SSH keys that act for users.

use super::Auth;
use crate::{
    forge::{Caller, UserKey},
    model::{Conflict, Error, Result, SshKey},
    store::UNSAVED,
};

/// For one user, or one repository.
const MAX_KEYS: usize = 100;

pub(in crate::forge) fn require_room_for_key(present: usize) -> Result<()> {
    if present >= MAX_KEYS {
        let problem = format!("there are {MAX_KEYS} keys already, which is the most; remove one");
        return Err(Error::invalid("key", problem));
    }
    Ok(())
}

impl Auth {
    /// Gives the caller's own user a key. No two users have the same one.
    pub async fn add_user_key(&self, caller: &Caller, pasted: &str) -> Result<UserKey> {
        caller.rights().require_account_control()?;
        let (user_id, key) = (caller.require_user()?.id, pasted.parse::<SshKey>()?);
        let tx = self.database.begin().await?;
        if let Some((_, holder)) = tx.key_with_user(key.fingerprint()).await? {
            let problem = if holder.id == user_id {
                "the account has this key already"
            } else {
                "another account has this key; make a new one with ssh-keygen"
            };
            return Err(Error::conflict(Conflict::KeyTaken, problem));
        }
        require_room_for_key(tx.user_keys(user_id).await?.len())?;
        let row = UserKey {
            id: UNSAVED,
            user_id,
            fingerprint: key.fingerprint().to_owned(),
            key,
            created: self.clock.now(),
            last_used: None,
        };
        let row = tx.insert(row).await?;
        tx.commit().await?;
        Ok(row)
    }

    /// The caller's keys, newest first.
    pub async fn user_keys(&self, caller: &Caller) -> Result<Vec<UserKey>> {
        caller.rights().require_account_control()?;
        self.database.read().user_keys(caller.require_user()?.id).await
    }

    /// Removes one of the caller's keys, or anyone's for a site admin.
    pub async fn remove_user_key(&self, caller: &Caller, id: i64) -> Result<UserKey> {
        let rights = caller.rights();
        rights.require_account_control()?;
        let tx = self.database.begin().await?;
        let row = tx.user_key(id).await?.filter(|row| rights.controls(row.user_id));
        let row = row.ok_or_else(|| Error::not_found("key"))?;
        tx.delete(row.clone()).await?;
        tx.commit().await?;
        Ok(row)
    }
}
