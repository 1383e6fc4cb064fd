//! Users, organizations and passwords.

use sea_orm::{
    ColumnTrait, ConnectionTrait, DbErr, EntityTrait, FromQueryResult, IdenStatic, Iterable,
    JoinType, PaginatorTrait, QueryFilter, QueryResult, QuerySelect, QueryTrait, Select,
};

use crate::{
    boxed,
    model::{AccountId, AccountKind, Page, Result, lookup_key},
    store::{
        Db, Tx,
        entity::{account, password},
    },
};

const PREFIX: &str = "account_";

/// Joins the account that `column` names.
pub(super) fn join_account<E: EntityTrait>(rows: Select<E>, column: E::Column) -> Select<E> {
    let relation = E::belongs_to(account::Entity).from(column).to(account::Column::Id);
    rows.join(JoinType::InnerJoin, relation.into())
}

/// Adds the joined account's columns, for [`read_with_account`].
fn select_account<E: EntityTrait>(rows: Select<E>) -> Select<E> {
    account::Column::iter()
        .fold(rows, |rows, column| rows.column_as(column, format!("{PREFIX}{}", column.as_str())))
}

fn read_with_account<M: FromQueryResult>(row: &QueryResult) -> Result<(M, account::Model), DbErr> {
    Ok((M::from_query_result(row, "")?, account::Model::from_query_result(row, PREFIX)?))
}

fn users() -> Select<account::Entity> {
    account::Entity::find().filter(account::Column::Kind.eq(AccountKind::User))
}

impl Db {
    /// Each of `rows` with the account that its `column` names, in one query.
    #[boxed]
    pub(super) async fn with_accounts<E: EntityTrait>(
        &self,
        rows: Select<E>,
        column: E::Column,
    ) -> Result<Vec<(E::Model, account::Model)>> {
        let query = select_account(join_account(rows, column)).into_query();
        let rows = self.executor().query_all(&query).await?;
        Ok(rows.iter().map(read_with_account).collect::<Result<_, _>>()?)
    }

    #[boxed]
    pub async fn account_named(&self, name: &str) -> Result<Option<account::Model>> {
        let Some(key) = lookup_key(name) else { return Ok(None) };
        let accounts = account::Entity::find().filter(account::Column::NameKey.eq(key));
        Ok(accounts.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn account(&self, id: AccountId) -> Result<Option<account::Model>> {
        Ok(account::Entity::find_by_id(id).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn accounts(&self, ids: &[AccountId]) -> Result<Vec<account::Model>> {
        let accounts =
            account::Entity::find().filter(account::Column::Id.is_in(ids.iter().copied()));
        Ok(accounts.all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn users(&self, before: Option<i64>, size: usize) -> Result<Page<account::Model>> {
        self.newest_first(users(), account::Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_users(&self) -> Result<u64> {
        Ok(users().count(&self.executor()).await?)
    }

    /// Whether a site admin other than `user` is not suspended.
    #[boxed]
    pub async fn has_site_admin_besides(&self, user: AccountId) -> Result<bool> {
        let others = users()
            .filter(account::Column::SiteAdmin.eq(true))
            .filter(account::Column::Suspended.eq(false))
            .filter(account::Column::Id.ne(user));
        Ok(others.one(&self.executor()).await?.is_some())
    }

    #[boxed]
    pub async fn password_hash(&self, user: AccountId) -> Result<Option<String>> {
        Ok(password::Entity::find_by_id(user).one(&self.executor()).await?.map(|row| row.hash))
    }
}

impl Tx {
    #[boxed]
    pub async fn set_password_hash(&self, user_id: AccountId, hash: String) -> Result<()> {
        password::Entity::delete_by_id(user_id).exec(&self.executor()).await?;
        self.insert(password::Model { user_id, hash }).await.map(drop)
    }
}
