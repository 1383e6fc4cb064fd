//! Imports and mirrors.

use async_graphql::{Context, InputObject, Object};

use crate::{
    forge::ImportSource,
    graphql::{
        schema::{Repository, inputs::by_id},
        session::Session,
    },
    model::{Result, bad_source},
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

/// What `createRepository` is to import, if anything.
pub fn import_source(
    clone_url: Option<String>,
    mirror: Option<bool>,
    credentials: Option<CredentialsInput>,
) -> Result<Option<ImportSource>> {
    let mirror = mirror.unwrap_or_default();
    let credentials = credentials.map(|given| (given.username, given.password.into()));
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
}
