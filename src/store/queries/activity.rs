//! Finding the past events that a caller may read.

use std::ops::RangeInclusive;

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, sea_query::Expr,
};

use super::repos::filter::{carries_role, joined};
use crate::{
    boxed,
    model::{AccountId, EventKind, EventKinds, RepoId, Result, Rights, Visibility},
    store::{
        Db,
        entity::{
            event::{Column, Entity, Model},
            repository,
        },
    },
};

/// Whose events are followed.
#[derive(Debug, Clone, Copy)]
pub enum EventSource {
    Repo(RepoId),
    /// Those of the repositories that it owned at the time, and their transfers to others.
    Owner(AccountId),
}

/// Which events a page may hold.
pub struct EventFilter<'a> {
    pub source: EventSource,
    pub kinds: EventKinds,
    pub rights: &'a Rights,
    /// Whether the caller has a role in the owner's purged repositories.
    pub has_role_in_purged: bool,
}

/// The twin of `Access::readable_repo`, which adds that an unlisted repository takes a role. With
/// it a page is full however many events are hidden, so its length tells nothing of them.
fn is_readable(filter: &EventFilter<'_>) -> Condition {
    let is_open = Condition::all()
        .add(repository::Column::Visibility.eq(Visibility::Public))
        .add(Column::Visibility.ne(Visibility::Private))
        .add(repository::Column::Deleted.is_null().or(Column::Kind.eq(EventKind::Deleted)));
    let repository = joined(filter.rights.user)
        .filter(repository::Column::Id.into_expr().eq(Column::RepoId.into_expr()))
        .filter(Condition::any().add(is_open).add(carries_role(filter.rights)))
        .select_only()
        .column(repository::Column::Id);
    let purged = Condition::all().add(Column::RepoId.is_null()).add_option(
        (!filter.has_role_in_purged).then(|| Column::Visibility.eq(Visibility::Public)),
    );
    Condition::any().add(purged).add(Expr::exists(repository.into_query()))
}

impl Db {
    /// The positions of the first `limit` events that match, each with its size in bytes.
    #[boxed]
    pub async fn event_sizes(
        &self,
        filter: &EventFilter<'_>,
        positions: RangeInclusive<i64>,
        limit: usize,
    ) -> Result<Vec<(i64, i64)>> {
        // A query for each, since `OR` would lose the indexes' order.
        let sources = match filter.source {
            EventSource::Repo(id) => vec![Column::RepoId.eq(id)],
            EventSource::Owner(id) => vec![Column::OwnerId.eq(id), Column::FormerOwnerId.eq(id)],
        };
        let mut found = Vec::new();
        for source in sources {
            let events = Entity::find()
                .filter(source)
                .filter(Column::Position.between(*positions.start(), *positions.end()))
                .filter(Column::Kind.is_in(filter.kinds.0.iter().copied()))
                .filter(is_readable(filter))
                .order_by_asc(Column::Position)
                .limit(limit as u64)
                .select_only()
                .column(Column::Position)
                .expr(Expr::cust("CAST(octet_length(event) AS BIGINT)"));
            found.extend(events.into_tuple::<(i64, i64)>().all(&self.executor()).await?);
        }
        found.sort_unstable();
        found.truncate(limit);
        Ok(found)
    }

    /// Oldest first.
    #[boxed]
    pub async fn events_at(&self, positions: Vec<i64>) -> Result<Vec<Model>> {
        let events = Entity::find().filter(Column::Position.is_in(positions));
        Ok(events.order_by_asc(Column::Position).all(&self.executor()).await?)
    }
}
