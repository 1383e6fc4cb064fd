//! Sums of what repositories keep on disk.

use std::collections::HashMap;

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait,
    sea_query::{Expr, Func},
};

use super::releases::drafts;
use crate::{
    boxed,
    model::{AccountId, DiskUsage, Quota, RepoId, Result, Rid},
    store::{
        Db, Tx,
        entity::{
            account, artifact, lfs_object, release,
            repository::{Column, Entity},
        },
    },
};

type Part = fn(&mut DiskUsage) -> &mut u64;

/// PostgreSQL's sum of integers is a decimal.
fn sum(column: impl ColumnTrait) -> Expr {
    Expr::from(Func::coalesce([column.sum(), Expr::cust("0")])).cast_as("BIGINT")
}

impl Db {
    /// For `owners`, or for all. Deleted repositories do not count, and an owner with no other is
    /// left out.
    pub async fn usage_by_owner(
        &self,
        owners: Option<Vec<AccountId>>,
    ) -> Result<HashMap<AccountId, DiskUsage>> {
        let repos = Condition::all()
            .add(Column::Deleted.is_null())
            .add_option(owners.map(|owners| Column::OwnerId.is_in(owners)));
        let usage = self.usage_by(Column::OwnerId, repos, None).await?;
        Ok(usage.into_iter().map(|(id, usage)| (AccountId(id), usage)).collect())
    }

    /// The assets of drafts count only in the repositories `with_drafts`.
    pub async fn usage_by_repo(
        &self,
        repos: Vec<RepoId>,
        with_drafts: Vec<RepoId>,
    ) -> Result<HashMap<RepoId, DiskUsage>> {
        let drafts = drafts().filter(release::Column::RepoId.is_in(repos.clone())).into_query();
        let counted = Condition::any()
            .add(Column::Id.is_in(with_drafts))
            .add(artifact::Column::ReleaseId.is_null())
            .add(artifact::Column::ReleaseId.not_in_subquery(drafts));
        let repos = Condition::all().add(Column::Id.is_in(repos));
        let usage = self.usage_by(Column::Id, repos, Some(counted)).await?;
        Ok(usage.into_iter().map(|(id, usage)| (RepoId(id), usage)).collect())
    }

    #[boxed]
    async fn usage_by(
        &self,
        key: Column,
        repos: Condition,
        counted_artifacts: Option<Condition>,
    ) -> Result<HashMap<i64, DiskUsage>> {
        let groups = Entity::find().filter(repos).select_only().column(key).group_by(key);
        let mut lfs = groups.clone();
        let mut artifacts = groups.clone().apply_if(counted_artifacts, QueryFilter::filter);
        let is_of = |repo_id: Expr| repo_id.eq(Column::Id.into_expr());
        QuerySelect::query(&mut lfs)
            .inner_join(lfs_object::Entity, is_of(lfs_object::Column::RepoId.into_expr()));
        QuerySelect::query(&mut artifacts)
            .inner_join(artifact::Entity, is_of(artifact::Column::RepoId.into_expr()));
        let parts: [(_, Part); 3] = [
            (groups.expr(sum(Column::GitSize)), |usage| &mut usage.git),
            (lfs.expr(sum(lfs_object::Column::Size)), |usage| &mut usage.lfs),
            (artifacts.expr(sum(artifact::Column::Size)), |usage| &mut usage.artifacts),
        ];
        let mut usage = HashMap::<_, DiskUsage>::new();
        for (query, part) in parts {
            for (id, bytes) in query.into_tuple::<(i64, i64)>().all(&self.executor()).await? {
                *part(usage.entry(id).or_default()) = bytes.cast_unsigned();
            }
        }
        Ok(usage)
    }

    /// Of the accounts that do not follow the site's default.
    #[boxed]
    pub async fn own_quotas(&self) -> Result<HashMap<AccountId, Quota>> {
        let rows = account::Entity::find()
            .filter(account::Column::Quota.ne(Quota::Default))
            .select_only()
            .columns([account::Column::Id, account::Column::Quota]);
        Ok(rows
            .into_tuple::<(AccountId, Quota)>()
            .all(&self.executor())
            .await?
            .into_iter()
            .collect())
    }

    /// The repositories whose git data has never been measured, oldest first.
    #[boxed]
    pub async fn unmeasured_repositories(&self) -> Result<Vec<(RepoId, Rid)>> {
        let rows = Entity::find().filter(Column::GitSize.is_null()).order_by_asc(Column::Id);
        let rows = rows.select_only().columns([Column::Id, Column::Rid]);
        Ok(rows.into_tuple().all(&self.executor()).await?)
    }
}

impl Tx {
    pub async fn set_git_size(&self, repo: RepoId, bytes: u64) -> Result<()> {
        self.write_git_size(repo, Expr::val(bytes.cast_signed())).await
    }

    /// A repository that has never been measured stays so.
    pub async fn add_git_size(&self, repo: RepoId, bytes: u64) -> Result<()> {
        self.write_git_size(repo, Column::GitSize.into_expr().add(bytes.cast_signed())).await
    }

    #[boxed]
    async fn write_git_size(&self, repo: RepoId, size: Expr) -> Result<()> {
        let update = Entity::update_many().col_expr(Column::GitSize, size);
        update.filter(Column::Id.eq(repo)).exec(&self.executor()).await?;
        Ok(())
    }
}
