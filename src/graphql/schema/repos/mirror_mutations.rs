//! Imports and mirrors.

use async_graphql::{Context, InputObject, Object};

use super::push_mirrors::PushMirror;
use crate::{
    forge::ImportSource,
    graphql::{
        schema::{Repository, inputs::by_id},
        session::Session,
    },
    model::{Credentials, Result, bad_source},
};

/// How to sign in to another host. It is stored encrypted, and never shown again.
#[derive(InputObject)]
pub struct CredentialsInput {
    /// The account's name there.
    username: String,
    /// Its password, or a token.
    #[graphql(secret)]
    password: String,
}

impl From<CredentialsInput> for Credentials {
    fn from(given: CredentialsInput) -> Self {
        (given.username, given.password.into())
    }
}

/// What `createRepository` is to import, if anything.
pub fn import_source(
    clone_url: Option<String>,
    mirror: Option<bool>,
    credentials: Option<CredentialsInput>,
) -> Result<Option<ImportSource>> {
    let mirror = mirror.unwrap_or_default();
    let credentials = credentials.map(Credentials::from);
    match clone_url {
        Some(address) => Ok(Some(ImportSource { address, credentials, mirror })),
        None if mirror || credentials.is_some() => {
            Err(bad_source("`mirror` and `credentials` need a `cloneUrl`"))
        }
        None => Ok(None),
    }
}

#[derive(Default)]
pub struct MirrorMutations;

#[Object]
impl MirrorMutations {
    /// Queues a sync of a mirror and returns at once. `mirror` shows how it went. Needs the WRITE
    /// role and OBJECTS:RW.
    async fn sync_mirror(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The mirror.")] repo_id: i64,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.imports.sync_mirror(caller, by_id(repo_id)).await?.into())
    }

    /// Makes a mirror an ordinary repository that takes pushes, and forgets its source. Needs the
    /// ADMIN role and REPOSITORIES:RW.
    async fn stop_mirroring(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The mirror.")] repo_id: i64,
    ) -> Result<Repository> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.imports.stop_mirroring(caller, by_id(repo_id)).await?.into())
    }

    /// Pushes the repository to another host now and after every change, overwriting and deleting
    /// the branches, tags and notes there. Needs the ADMIN role, ACLS:RW and OBJECTS:RO.
    async fn add_push_mirror(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "An http or https address.")] url: String,
        #[graphql(desc = "They take precedence over any in the address.")] credentials: Option<
            CredentialsInput,
        >,
    ) -> Result<PushMirror> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let credentials = credentials.map(Credentials::from);
        Ok(forge.imports.add_push_mirror(caller, by_id(repo_id), &url, credentials).await?.into())
    }

    /// Stops pushing to a host, which keeps what it has. Needs the ADMIN role and ACLS:RW.
    async fn delete_push_mirror(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "The push mirror's `url`.")] url: String,
    ) -> Result<PushMirror> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        Ok(forge.imports.delete_push_mirror(caller, by_id(repo_id), &url).await?.into())
    }
}
