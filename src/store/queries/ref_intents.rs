//! The record that refs are about to move.

use sea_orm::EntityTrait;

use crate::{
    boxed,
    model::{RepoId, Result},
    store::{
        Db,
        entity::ref_intent::{Entity, Model},
    },
};

impl Db {
    #[boxed]
    pub async fn ref_intent(&self, repo: RepoId) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(repo).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn ref_intents(&self) -> Result<Vec<Model>> {
        Ok(Entity::find().all(&self.executor()).await?)
    }
}
