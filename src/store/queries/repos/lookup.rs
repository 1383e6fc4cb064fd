//! Finding and listing repositories on a caller's behalf.

use std::sync::LazyLock;

use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    Statement,
    sea_query::{Expr, Query, SelectStatement},
};
use serde::{Deserialize, Serialize};

use super::filter::{
    RepoFilter, joined, joined_for, listed, read_relationship, select_relationship,
};
use crate::{
    boxed,
    model::{
        AccountId, Page, Relationship, RepoId, Result, Rid, Rights, Timestamp, lookup_key,
        without_git_suffix,
    },
    store::{
        Db,
        db::{
            cells::{Cells, FromCells},
            connection::Cost,
            prepared::{Prepared, argument},
        },
        entity::{
            account, redirect,
            repository::{self, Column, Entity},
        },
        queries::accounts::join_account,
    },
};

/// Up to this many rows are read on the caller's thread, where an index leads straight to them.
const SHORT_PAGE: usize = 50;

/// A repository with its owner, and the caller's relationship with it.
#[derive(Debug, Clone)]
pub struct RepoRow {
    pub repository: repository::Model,
    pub owner: account::Model,
    pub relationship: Relationship,
    /// Hidden ones too. It spares most requests the query that counts them.
    pub has_forks: bool,
}

/// The ways to name one repository.
#[derive(Debug, Clone, Copy)]
pub enum RepoKey<'a> {
    Id(RepoId),
    Rid(Rid),
    /// Follows transfers, and renames of the repository and of its owner.
    Name {
        owner: &'a str,
        name: &'a str,
    },
}

/// A place in a list that runs from the most recently updated.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct RepoPosition(pub Timestamp, pub RepoId);

/// Where a page begins.
#[derive(Debug, Clone, Copy)]
pub enum Start {
    Top,
    After(RepoPosition),
    Skip(usize),
    /// In another order: by id, from the highest or from `from` down.
    NewestCreated {
        from: Option<RepoId>,
        skip: usize,
    },
}

/// Selects what a [`RepoRow`] holds.
fn whole_rows(rows: Select<Entity>) -> SelectStatement {
    const HAS_FORKS: &str =
        "EXISTS (SELECT 1 FROM repositories AS forks WHERE forks.parent_id = repositories.id)";
    let rows = rows
        .select_only()
        .expr(Expr::cust(repository::Model::COLUMNS))
        .expr(Expr::cust(account::Model::COLUMNS));
    select_relationship(rows).expr(Expr::cust(HAS_FORKS)).into_query()
}

impl Db {
    /// The repository that `key` names, visible to `user` or not, deleted or not. A deleted one
    /// has no name.
    pub async fn repository(
        &self,
        user: Option<AccountId>,
        key: RepoKey<'_>,
    ) -> Result<Option<RepoRow>> {
        let is_it = match key {
            RepoKey::Id(id) => Column::Id.eq(id),
            RepoKey::Rid(rid) => Column::Rid.eq(rid),
            RepoKey::Name { owner, name } => {
                let found = self.repository_named(user, owner, name).await?;
                if found.is_none()
                    && let Some(renamed) = self.account_formerly_named(owner).await?
                {
                    return self.repository_named(user, &renamed.name, name).await;
                }
                return Ok(found);
            }
        };
        Ok(self.repositories_where(user, is_it).await?.pop())
    }

    #[boxed]
    async fn repositories_where(
        &self,
        user: Option<AccountId>,
        test: Expr,
    ) -> Result<Vec<RepoRow>> {
        self.repo_rows(user, joined(user).filter(test), Cost::Lookup).await
    }

    #[boxed]
    async fn repository_named(
        &self,
        user: Option<AccountId>,
        owner: &str,
        name: &str,
    ) -> Result<Option<RepoRow>> {
        let (Some(owner), Some(name)) = (lookup_key(owner), lookup_key(without_git_suffix(name)))
        else {
            return Ok(None);
        };
        let name = name.as_str();
        static CURRENT: LazyLock<Prepared> = LazyLock::new(|| {
            let named = joined_for(argument(0))
                .filter(account::Column::NameKey.into_expr().eq(argument(1)))
                .filter(Column::NameKey.into_expr().eq(argument(2)));
            Prepared::new(&whole_rows(named))
        });
        let current =
            CURRENT.bind(self.backend(), &[user.into(), owner.as_str().into(), name.into()]);
        if let Some(row) = self.read_repo_rows(user, current, Cost::Lookup).await?.pop() {
            return Ok(Some(row));
        }
        let redirected = join_account(redirect::Entity::find(), redirect::Column::OwnerId)
            .filter(account::Column::NameKey.eq(owner))
            .filter(redirect::Column::NameKey.eq(name))
            .select_only()
            .column(redirect::Column::RepoId);
        let moved = joined(user)
            .filter(Column::Id.in_subquery(redirected.into_query()))
            .filter(Column::Deleted.is_null());
        Ok(self.repo_rows(user, moved, Cost::Lookup).await?.pop())
    }

    /// Like [`Db::repository`], for many ids at once.
    #[boxed]
    pub async fn repositories_by_id(
        &self,
        user: Option<AccountId>,
        ids: Vec<RepoId>,
    ) -> Result<Vec<RepoRow>> {
        self.repo_rows(user, joined(user).filter(Column::Id.is_in(ids)), Cost::Scan).await
    }

    #[boxed]
    pub async fn repositories(
        &self,
        rights: &Rights,
        filter: &RepoFilter,
        start: Start,
        size: usize,
    ) -> Result<Page<RepoRow>> {
        // Nothing is passed over on the way to the top of one's own list.
        let own = RepoFilter { owner: rights.user, ..RepoFilter::default() };
        let is_own = rights.user.is_some() && rights.only.is_none() && *filter == own;
        let is_near = matches!(start, Start::Top | Start::Skip(0)) && size <= SHORT_PAGE;
        let cost = if is_own && is_near { Cost::Lookup } else { Cost::Scan };
        let by_update = |rows: Select<Entity>| rows.order_by_desc(Column::Updated);
        let rows = listed(rights, filter);
        let rows = match start {
            Start::Top => by_update(rows),
            Start::After(RepoPosition(updated, id)) => by_update(rows).filter(
                Expr::tuple([Column::Updated.into_expr(), Column::Id.into_expr()])
                    .lt(Expr::tuple([Expr::val(updated), Expr::val(id)])),
            ),
            Start::Skip(skip) => by_update(rows).offset(skip as u64),
            Start::NewestCreated { from, skip } => {
                rows.apply_if(from, |rows, id| rows.filter(Column::Id.lte(id))).offset(skip as u64)
            }
        };
        let rows = rows.order_by_desc(Column::Id);
        Ok(Page::take(self.repo_rows(rights.user, rows.limit(size as u64 + 1), cost).await?, size))
    }

    #[boxed]
    pub async fn count_repositories(
        &self,
        rights: &Rights,
        filter: &RepoFilter,
        most: Option<u64>,
    ) -> Result<u64> {
        let ids = listed(rights, filter).select_only().column(Column::Id).limit(most).into_query();
        let query =
            Query::select().expr(Expr::cust("COUNT(*)")).from_subquery(ids, "listed").take();
        let counts =
            self.select(self.backend().build(&query), Cost::Scan, |row| row.cell::<i64>()).await?;
        Ok(counts.first().map_or(0, |count| count.cast_unsigned()))
    }

    /// How many listed forks each of `parents` has. Those with none are left out.
    #[boxed]
    pub async fn count_forks(
        &self,
        rights: &Rights,
        parents: Vec<RepoId>,
    ) -> Result<Vec<(RepoId, i64)>> {
        let counts = listed(rights, &RepoFilter::default())
            .filter(Column::ParentId.is_in(parents))
            .select_only()
            .column(Column::ParentId)
            .column_as(Column::Id.count(), "forks")
            .group_by(Column::ParentId);
        self.select(counts.build(self.backend()), Cost::Lookup, |row| {
            Ok((row.cell()?, row.cell()?))
        })
        .await
    }

    async fn repo_rows(
        &self,
        user: Option<AccountId>,
        rows: Select<Entity>,
        cost: Cost,
    ) -> Result<Vec<RepoRow>> {
        self.read_repo_rows(user, self.backend().build(&whole_rows(rows)), cost).await
    }

    async fn read_repo_rows(
        &self,
        user: Option<AccountId>,
        query: Statement,
        cost: Cost,
    ) -> Result<Vec<RepoRow>> {
        let decode = |row: &mut Cells<'_>| {
            let (repository, owner) = (row.model()?, row.model()?);
            let relationship = read_relationship(row)?;
            Ok(RepoRow { repository, owner, relationship, has_forks: row.cell()? })
        };
        let mut rows = self.select(query, cost, decode).await?;
        rows.iter_mut().for_each(|row| row.relationship.owns = user == Some(row.owner.id));
        Ok(rows)
    }
}
