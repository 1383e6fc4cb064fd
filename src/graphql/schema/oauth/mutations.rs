//! OAuth clients and grants.

use async_graphql::{Context, Object, SimpleObject};

use crate::{
    forge::oauth::{self, ClientChanges, NewClient},
    graphql::{
        schema::{OAuthClient, OAuthGrant},
        session::Session,
    },
    model::{Result, Secret},
};

/// A client, with the secret that it was just given.
#[derive(SimpleObject)]
#[graphql(name = "OAuthClientRegistration")]
struct Registration {
    /// The client's record.
    client: OAuthClient,
    /// Its `client_secret`, which cannot be shown again. Null for a public client.
    secret: Option<String>,
}

impl Registration {
    fn new(client: &oauth::OAuthClient, secret: Option<&Secret>) -> Self {
        Self { client: OAuthClient::new(client), secret: secret.map(|it| it.expose().to_owned()) }
    }
}

#[derive(Default)]
pub struct OAuthMutations;

#[Object]
impl OAuthMutations {
    /// Registers an application that the caller manages. Needs what `createToken` needs.
    #[graphql(name = "createOAuthClient")]
    async fn create_oauth_client(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What users see when it asks for their consent.")] name: String,
        #[graphql(desc = "Where users may return with a code. The device flow needs none.")]
        redirect_uris: Vec<String>,
        #[graphql(desc = "Whether it runs where it cannot keep a secret; not by default.")]
        public: Option<bool>,
    ) -> Result<Registration> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let new = NewClient { name, redirect_uris, public: public.unwrap_or(false) };
        let (client, secret) = forge.oauth.create_client(caller, new).await?;
        Ok(Registration::new(&client, secret.as_ref()))
    }

    /// Changes a client. What is left out stays as it is. Needs what `createToken` needs.
    #[graphql(name = "updateOAuthClient")]
    async fn update_oauth_client(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The client's `uuid`.")] uuid: String,
        #[graphql(desc = "A new name.")] name: Option<String>,
        #[graphql(desc = "Replaces its redirect addresses.")] redirect_uris: Option<Vec<String>>,
    ) -> Result<OAuthClient> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let changes = ClientChanges { name, redirect_uris };
        Ok(OAuthClient::new(&forge.oauth.update_client(caller, &uuid, changes).await?))
    }

    /// Replaces a client's secret. Its grants stay. Needs what `createToken` needs.
    #[graphql(name = "rotateOAuthClientSecret")]
    async fn rotate_oauth_client_secret(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The client's `uuid`.")] uuid: String,
    ) -> Result<Registration> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let (client, secret) = forge.oauth.rotate_client_secret(caller, &uuid).await?;
        Ok(Registration::new(&client, Some(&secret)))
    }

    /// Deletes a client, and revokes all that it was granted. Needs what `createToken` needs.
    #[graphql(name = "deleteOAuthClient")]
    async fn delete_oauth_client(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The client's `uuid`.")] uuid: String,
    ) -> Result<OAuthClient> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(OAuthClient::new(&forge.oauth.delete_client(caller, &uuid).await?))
    }

    /// Takes an application's access away, from the next request on. Needs what `createToken` needs.
    #[graphql(name = "revokeOAuthGrant")]
    async fn revoke_oauth_grant(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The grant's id.")] id: i64,
    ) -> Result<OAuthGrant> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(OAuthGrant::new(&forge.oauth.revoke_authorization(caller, id).await?))
    }
}
