//! Recent events.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::{
    Db, Tx,
    entity::event::{Column, Entity, Model},
};
use crate::boxed;
use crate::model::{RepoId, Result, Timestamp};

impl Db {
    /// Zero if there is none.
    #[boxed]
    pub async fn latest_event_id(&self) -> Result<i64> {
        let latest = Entity::find().order_by_desc(Column::Id).one(&self.executor()).await?;
        Ok(latest.map_or(0, |event| event.id))
    }

    #[boxed]
    pub async fn event_after(&self, repo: RepoId, id: i64) -> Result<Option<Model>> {
        let later = Entity::find().filter(Column::RepoId.eq(repo)).filter(Column::Id.gt(id));
        Ok(later.order_by_asc(Column::Id).one(&self.executor()).await?)
    }
}

impl Tx {
    #[boxed]
    pub async fn delete_events_before(&self, time: Timestamp) -> Result<()> {
        let old = Entity::delete_many().filter(Column::Created.lt(time));
        Ok(old.exec(&self.executor()).await.map(drop)?)
    }
}
