//! Teams, and who is in them.

use sea_orm::{
    ColumnTrait, EntityTrait, JoinType, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
};

use crate::{
    boxed,
    model::{AccountId, Page, Result, TeamId, lookup_key},
    store::{
        Db,
        entity::{
            account, membership,
            team::{Column, Entity, Model},
            team_member,
        },
    },
};

/// Joins the team that `column` names.
pub(super) fn join_team<E: EntityTrait>(rows: Select<E>, column: E::Column) -> Select<E> {
    rows.join(JoinType::InnerJoin, E::belongs_to(Entity).from(column).to(Column::Id).into())
}

/// Places in teams, joined to the memberships that say whose they are. It selects no column.
pub(super) fn team_members() -> Select<team_member::Entity> {
    let membership = team_member::Entity::belongs_to(membership::Entity)
        .from(team_member::Column::MembershipId)
        .to(membership::Column::Id);
    team_member::Entity::find().join(JoinType::InnerJoin, membership.into()).select_only()
}

fn users_in(team: TeamId) -> Select<account::Entity> {
    let ids = team_members()
        .filter(team_member::Column::TeamId.eq(team))
        .column(membership::Column::UserId);
    account::Entity::find().filter(account::Column::Id.in_subquery(ids.into_query()))
}

impl Db {
    #[boxed]
    pub async fn team(&self, id: TeamId) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(id).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn team_named(&self, org: AccountId, name: &str) -> Result<Option<Model>> {
        let Some(key) = lookup_key(name) else { return Ok(None) };
        let rows = Entity::find().filter(Column::OrgId.eq(org)).filter(Column::NameKey.eq(key));
        Ok(rows.one(&self.executor()).await?)
    }

    /// Newest first.
    #[boxed]
    pub async fn teams(&self, org: AccountId) -> Result<Vec<Model>> {
        let rows = Entity::find().filter(Column::OrgId.eq(org)).order_by_desc(Column::Id);
        Ok(rows.all(&self.executor()).await?)
    }

    /// The teams of `org` that `user` is in.
    #[boxed]
    pub async fn teams_of(&self, org: AccountId, user: AccountId) -> Result<Vec<TeamId>> {
        let ids = team_members()
            .filter(membership::Column::OrgId.eq(org))
            .filter(membership::Column::UserId.eq(user))
            .column(team_member::Column::TeamId);
        Ok(ids.into_tuple().all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn team_member(
        &self,
        team: TeamId,
        membership: i64,
    ) -> Result<Option<team_member::Model>> {
        let rows = team_member::Entity::find()
            .filter(team_member::Column::TeamId.eq(team))
            .filter(team_member::Column::MembershipId.eq(membership));
        Ok(rows.one(&self.executor()).await?)
    }

    /// The newest account first.
    #[boxed]
    pub async fn users_in_team(
        &self,
        team: TeamId,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<account::Model>> {
        self.newest_first(users_in(team), account::Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_users_in_team(&self, team: TeamId) -> Result<u64> {
        Ok(users_in(team).count(&self.executor()).await?)
    }
}
