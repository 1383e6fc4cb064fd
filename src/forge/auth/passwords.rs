//! Passwords, kept as Argon2id hashes.

use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use tokio::sync::Semaphore;

use super::Auth;
use crate::{
    forge::Caller,
    model::{Error, Result, Secret},
};

const LENGTHS: std::ops::RangeInclusive<usize> = 8..=1024;

/// Each hash takes 19 MiB and a core, so concurrent sign-ins must queue.
static HASHERS: Semaphore = Semaphore::const_new(2);

async fn with_argon2<T: Send + 'static>(
    work: impl FnOnce(Argon2<'_>) -> T + Send + 'static,
) -> Result<T> {
    let permit = HASHERS.acquire().await.map_err(Error::internal)?;
    let work = tokio::task::spawn_blocking(move || {
        let _permit = permit;
        work(Argon2::default())
    });
    Ok(work.await?)
}

async fn hash(password: Secret) -> Result<String> {
    if !LENGTHS.contains(&password.expose().chars().count()) {
        let problem = format!("a password has {} to {} characters", LENGTHS.start(), LENGTHS.end());
        return Err(Error::invalid("password", problem));
    }
    let hash =
        with_argon2(move |argon2| argon2.hash_password(password.expose().as_bytes())).await?;
    Ok(hash.map_err(Error::internal)?.to_string())
}

pub(in crate::forge) async fn hash_if_given(password: Option<Secret>) -> Result<Option<String>> {
    match password {
        Some(password) => hash(password).await.map(Some),
        None => Ok(None),
    }
}

/// Without a hash it takes as long to say no.
pub(in crate::forge) async fn matches(password: Secret, hash: Option<String>) -> Result<bool> {
    let Some(hash) = hash else {
        return with_argon2(move |argon2| drop(argon2.hash_password(password.expose().as_bytes())))
            .await
            .map(|()| false);
    };
    let hash = PasswordHash::new(&hash).map_err(Error::internal)?;
    with_argon2(move |argon2| argon2.verify_password(password.expose().as_bytes(), &hash).is_ok())
        .await
}

impl Auth {
    /// `current` is needed unless the user has no password yet. Their other browsers are signed out.
    pub async fn change_password(
        &self,
        caller: &Caller,
        current: Option<Secret>,
        new: Secret,
    ) -> Result<()> {
        caller.rights().require_account_control()?;
        let user = caller.require_user()?;
        if let Some(old_hash) = self.database.read().password_hash(user.id).await? {
            // By id, lest a rename start the count afresh.
            let attempt = self.sign_in_limit.count(&user.id.to_string(), None)?;
            let current = current.unwrap_or_else(|| String::new().into());
            if !matches(current, Some(old_hash)).await? {
                return Err(Error::invalid("current", "the current password is wrong"));
            }
            attempt.uncount();
        }
        let new_hash = hash(new).await.map_err(|error| error.for_field("new"))?;
        let tx = self.database.begin().await?;
        tx.set_password_hash(user.id, new_hash).await?;
        tx.end_sessions(user.id, caller.token().map(|token| token.id)).await?;
        tx.commit().await
    }
}
