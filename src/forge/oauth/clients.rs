//! Registering applications, and recognizing them.

use uuid::Uuid;

use super::{OAuth, OAuthClient};
use crate::{
    forge::Caller,
    model::{
        Denial, Error, Result, Secret,
        oauth::{OAuthResult, RedirectUris, Refusal},
        text,
    },
    store::{Db, UNSAVED},
};

const MAX_CLIENTS: usize = 100;
const MAX_NAME: usize = 100;
const SECRET_PREFIX: &str = "spn_cs_";

pub struct NewClient {
    pub name: String,
    pub redirect_uris: Vec<String>,
    /// Whether it runs where it could not keep a secret.
    pub public: bool,
}

/// `None` leaves a value as it is.
pub struct ClientChanges {
    pub name: Option<String>,
    pub redirect_uris: Option<Vec<String>>,
}

/// A client that showed its secret, if it has one. Only [`Self::authenticate_client`] makes one.
pub struct AuthenticatedClient(pub(super) OAuthClient);

impl OAuthClient {
    pub fn is_public(&self) -> bool {
        self.secret_hash.is_none()
    }
}

/// Users decide by this name, so it may not hide or reorder the text around it.
fn checked_name(name: &str) -> Result<String> {
    let is_invisible =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text::optional("name", Some(name), MAX_NAME)?
        .filter(|name| !name.contains(is_invisible))
        .ok_or_else(|| Error::invalid("name", "a client needs a name, without control characters"))
}

/// One of the caller's clients, or anyone's for a site admin.
async fn managed_client(db: &Db, caller: &Caller, uuid: &str) -> Result<OAuthClient> {
    let rights = caller.rights();
    rights.require_account_control()?;
    let client = db.client_with_uuid(uuid).await?.filter(|it| rights.controls(it.owner_id));
    client.ok_or_else(|| Error::not_found("OAuth client"))
}

impl OAuth {
    /// This is the only time that the client's secret is known. A public client has none.
    pub async fn create_client(
        &self,
        caller: &Caller,
        new: NewClient,
    ) -> Result<(OAuthClient, Option<Secret>)> {
        caller.rights().require_account_control()?;
        let secret = (!new.public).then(|| Secret::generate(SECRET_PREFIX));
        let client = OAuthClient {
            id: UNSAVED,
            owner_id: caller.require_user()?.id,
            uuid: Uuid::new_v4().to_string(),
            name: checked_name(&new.name)?,
            secret_hash: secret.as_ref().map(Secret::hash),
            redirect_uris: RedirectUris::new(new.redirect_uris)?,
            created: self.clock.now(),
        };
        let tx = self.database.begin().await?;
        if tx.clients_of(client.owner_id).await?.len() >= MAX_CLIENTS {
            let problem = format!("a user has at most {MAX_CLIENTS} OAuth clients; delete one");
            return Err(Error::forbidden(Denial::Policy, problem));
        }
        let client = tx.insert(client).await?;
        tx.commit().await?;
        Ok((client, secret))
    }

    /// The clients that the caller registered, newest first.
    pub async fn clients(&self, caller: &Caller) -> Result<Vec<OAuthClient>> {
        caller.rights().require_account_control()?;
        self.database.read().clients_of(caller.require_user()?.id).await
    }

    pub async fn update_client(
        &self,
        caller: &Caller,
        uuid: &str,
        changes: ClientChanges,
    ) -> Result<OAuthClient> {
        let tx = self.database.begin().await?;
        let mut client = managed_client(&tx, caller, uuid).await?;
        if let Some(name) = changes.name {
            client.name = checked_name(&name)?;
        }
        if let Some(uris) = changes.redirect_uris {
            client.redirect_uris = RedirectUris::new(uris)?;
        }
        let client = tx.update(client).await?;
        tx.commit().await?;
        Ok(client)
    }

    /// The old secret stops working. Grants stay.
    pub async fn rotate_client_secret(
        &self,
        caller: &Caller,
        uuid: &str,
    ) -> Result<(OAuthClient, Secret)> {
        let tx = self.database.begin().await?;
        let client = managed_client(&tx, caller, uuid).await?;
        if client.is_public() {
            return Err(Error::invalid("uuid", "a public client has no secret"));
        }
        let secret = Secret::generate(SECRET_PREFIX);
        let client = tx.update(OAuthClient { secret_hash: Some(secret.hash()), ..client }).await?;
        tx.commit().await?;
        Ok((client, secret))
    }

    /// Its grants and their tokens go with it.
    pub async fn delete_client(&self, caller: &Caller, uuid: &str) -> Result<OAuthClient> {
        let tx = self.database.begin().await?;
        let client = managed_client(&tx, caller, uuid).await?;
        tx.delete(client.clone()).await?;
        tx.commit().await?;
        Ok(client)
    }

    pub async fn authenticate_client(
        &self,
        uuid: &str,
        secret: Option<&Secret>,
    ) -> OAuthResult<AuthenticatedClient> {
        let problem = match self.database.read().client_with_uuid(uuid).await? {
            Some(client) if client.secret_hash == secret.map(Secret::hash) => {
                return Ok(AuthenticatedClient(client));
            }
            Some(client) if client.is_public() => "a public client sends no client_secret",
            Some(_) => "the client_secret is missing or wrong",
            None => "no client has this client_id",
        };
        Err(Refusal::InvalidClient.because(problem))
    }
}
