//! Roles that teams are given in single repositories.

use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    sea_query::{Expr, SelectStatement},
};

use crate::{
    boxed,
    model::{AccountId, RepoId, Result, Role, TeamId},
    store::{
        Db,
        entity::{
            membership, repository, team, team_member,
            team_role::{Column, Entity, Model},
        },
        queries::teams::{join_team, team_members},
    },
};

fn repository_ids(team: TeamId) -> Select<Entity> {
    Entity::find().filter(Column::TeamId.eq(team)).select_only().column(Column::RepoId)
}

/// The ids of the repositories in which `team` has a role.
pub(super) fn granted_to(team: TeamId) -> SelectStatement {
    repository_ids(team).into_query()
}

/// Whether one of `user`'s teams has a role in the joined repository.
///
/// Its form keeps a page from costing more in a larger organization. For `EXISTS`, PostgreSQL would
/// first hash every team's roles. `IS TRUE` has both databases gather the user's teams once, and
/// look for the repository's few among them.
pub(super) fn has_team_role(user: Expr) -> Expr {
    let theirs = team_members()
        .filter(membership::Column::UserId.into_expr().eq(user))
        .column(team_member::Column::TeamId);
    let first = Entity::find()
        .filter(Column::RepoId.into_expr().eq(repository::Column::Id.into_expr()))
        .filter(Column::TeamId.in_subquery(theirs.into_query()).is(Expr::Constant(true.into())))
        .select_only()
        .column(Column::TeamId)
        .limit(1);
    Expr::from(first.into_query()).is_not_null()
}

impl Db {
    /// The roles in all of `repos`, each with its team, newest first.
    #[boxed]
    pub async fn team_roles(&self, repos: Vec<RepoId>) -> Result<Vec<(Model, team::Model)>> {
        let rows = Entity::find().filter(Column::RepoId.is_in(repos)).order_by_desc(Column::Id);
        let rows = join_team(rows, Column::TeamId).select_also(team::Entity);
        let rows = rows.all(&self.executor()).await?;
        Ok(rows.into_iter().filter_map(|(role, team)| Some((role, team?))).collect())
    }

    /// One team's roles among `repos`.
    #[boxed]
    pub async fn roles_of_team(
        &self,
        team: TeamId,
        repos: Vec<RepoId>,
    ) -> Result<Vec<(RepoId, Role)>> {
        let rows = repository_ids(team).filter(Column::RepoId.is_in(repos)).column(Column::Role);
        Ok(rows.into_tuple().all(&self.executor()).await?)
    }

    /// Deleted ones too.
    #[boxed]
    pub async fn repositories_of_team(&self, team: TeamId) -> Result<Vec<RepoId>> {
        Ok(repository_ids(team).into_tuple().all(&self.executor()).await?)
    }

    /// Which of `users` are in which of the teams that have a role in `repo`.
    #[boxed]
    pub async fn team_members_with_role(
        &self,
        repo: RepoId,
        users: Vec<AccountId>,
    ) -> Result<Vec<(AccountId, TeamId)>> {
        let teams =
            Entity::find().filter(Column::RepoId.eq(repo)).select_only().column(Column::TeamId);
        let rows = team_members()
            .filter(team_member::Column::TeamId.in_subquery(teams.into_query()))
            .filter(membership::Column::UserId.is_in(users))
            .column(membership::Column::UserId)
            .column(team_member::Column::TeamId);
        Ok(rows.into_tuple().all(&self.executor()).await?)
    }
}
