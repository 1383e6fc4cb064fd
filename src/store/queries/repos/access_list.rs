//! The users who have a role in one repository: the condition of `filter`, asked of many users.

use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, JoinType, Order, PaginatorTrait, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait, Select,
    sea_query::{Expr, UnionType},
};

use super::filter::{has_role, join_relationship, read_relationship, select_relationship};
use crate::{
    boxed,
    model::{AccountId, AccountKind, Page, Relationship, Result},
    store::{
        Db,
        db::{cells::Cells, connection::Cost},
        entity::{account, collaborator, membership, repository},
    },
};

fn user() -> Expr {
    Expr::col(("candidates", "user_id"))
}

/// `repo` once for each user who has a role in it.
fn with_each_user(repo: &repository::Model) -> Select<repository::Entity> {
    let collaborators = collaborator::Entity::find()
        .filter(collaborator::Column::RepoId.eq(repo.id))
        .select_only()
        .column(collaborator::Column::UserId);
    let members = membership::Entity::find()
        .filter(membership::Column::OrgId.eq(repo.owner_id))
        .select_only()
        .column(membership::Column::UserId);
    let owner = account::Entity::find_by_id(repo.owner_id)
        .filter(account::Column::Kind.eq(AccountKind::User))
        .select_only()
        .column(account::Column::Id);
    let mut candidates = collaborators.into_query();
    candidates
        .union(UnionType::Distinct, members.into_query())
        .union(UnionType::Distinct, owner.into_query());

    let mut rows = repository::Entity::find();
    let is_it = repository::Column::Id.eq(repo.id);
    QueryTrait::query(&mut rows).join_subquery(JoinType::Join, candidates, "candidates", is_it);
    join_relationship(rows, user()).filter(has_role(user())).select_only().expr(user())
}

impl Db {
    /// The newest account first, from below the id `before`.
    #[boxed]
    pub async fn users_with_role(
        &self,
        repo: &repository::Model,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<(AccountId, Relationship)>> {
        let rows = select_relationship(with_each_user(repo))
            .apply_if(before, |rows, before| rows.filter(user().lt(before)))
            .order_by(user(), Order::Desc)
            .limit(size as u64 + 1);
        let decode = |row: &mut Cells<'_>| Ok((row.cell::<AccountId>()?, read_relationship(row)?));
        let rows = self.select(rows.build(self.backend()), Cost::Scan, decode).await?;
        Ok(Page::take(rows, size)
            .map(|(user, it)| (user, Relationship { owns: user == repo.owner_id, ..it })))
    }

    #[boxed]
    pub async fn count_users_with_role(&self, repo: &repository::Model) -> Result<u64> {
        Ok(with_each_user(repo).count(&self.executor()).await?)
    }
}
