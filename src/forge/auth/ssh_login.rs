//! Who the holder of an SSH key is. Nothing is remembered, so a removal holds from the next command.

use std::time::Duration;

use tracing::Instrument;

use super::Auth;
use crate::{
    forge::{ActiveUser, Caller, RepoKey},
    git::Service,
    model::{Action, Error, Result, Timestamp},
    store::KeyId,
};

/// How exact a key's last use is. It spares the database a write for every fetch.
const USE_PRECISION: Duration = Duration::from_secs(60);

impl Auth {
    /// The seed of the server's own Ed25519 key.
    pub fn ssh_host_seed(&self) -> &[u8; 32] {
        &self.keys.ssh_host
    }

    /// Whether the key is good for anything. If not, a client goes on to its next one.
    pub async fn knows_key(&self, fingerprint: &str) -> Result<bool> {
        let db = self.database.read();
        let user = db.key_with_user(fingerprint).await?.and_then(|(_, user)| ActiveUser::new(user));
        Ok(user.is_some() || db.is_deploy_key(fingerprint).await?)
    }

    /// A key may be both a user's and a deploy key of `repo`. It then stands for the user if they
    /// may use `service` there.
    pub async fn authenticate_key(
        &self,
        fingerprint: &str,
        repo: RepoKey<'_>,
        service: Service,
    ) -> Result<Caller> {
        let db = self.database.read();
        let deploy_key = match db.repository(None, repo).await? {
            Some(row) => db.deploy_key_of(row.repository.id, fingerprint).await?,
            None => None,
        };
        let holder = db.key_with_user(fingerprint).await?;
        if let Some((key, user)) = holder
            && let Some(user) = ActiveUser::new(user)
        {
            let caller = Caller::with_own_key(user).using_key(fingerprint);
            let action = match service {
                Service::UploadPack | Service::UploadArchive => Action::ReadObjects,
                Service::ReceivePack => Action::Push,
            };
            if deploy_key.is_none() || self.access.authorize(&caller, repo, action).await.is_ok() {
                self.record_use(KeyId::User(key.id), key.last_used);
                return Ok(caller);
            }
        }
        let key = deploy_key.ok_or_else(|| Error::not_found("repository"))?;
        self.record_use(KeyId::Deploy(key.id), key.last_used);
        Ok(Caller::with_deploy_key(&key).using_key(fingerprint))
    }

    /// In the background, so that git neither waits for it nor fails with it.
    fn record_use(&self, key: KeyId, last_used: Option<Timestamp>) {
        let (database, now) = (self.database.clone(), self.clock.now());
        if last_used.is_some_and(|last| now < last + USE_PRECISION) {
            return;
        }
        let record = async move {
            let write = async {
                let tx = database.begin().await?;
                tx.set_key_used(key, now).await?;
                tx.commit().await
            };
            if let Err(error) = write.await {
                tracing::warn!(cause = error.detail(), "cannot record the use of a key");
            }
        };
        self.tasks.spawn(record.in_current_span());
    }
}
