//! Rules on refs, and the users and teams that each allows.

use std::collections::HashMap;

use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, JoinType, QueryFilter, QuerySelect, QueryTrait, Select,
    sea_query::{Expr, Keyword, SelectStatement, UnionType},
};

use super::filter::owned_by;
use crate::{
    boxed,
    model::{AccountId, AllowedTeam, AllowedUser, Error, RefRule, RepoId, Result, TeamId},
    store::{
        Db, Tx, UNSAVED,
        entity::{
            account,
            ref_rule::{Column, Entity, Model},
            ref_rule_team, ref_rule_user, team,
        },
        queries::{accounts::join_account, teams::join_team},
    },
};

fn rule_of(
    row: Model,
    (allow, allow_teams): (Vec<AllowedUser>, Vec<AllowedTeam>),
) -> Result<RefRule> {
    Ok(RefRule {
        pattern: row.pattern,
        block_force_push: row.block_force_push,
        block_deletion: row.block_deletion,
        linear_history: row.linear_history,
        minimum_role: row.minimum_role,
        allow,
        allow_teams,
        required_checks: serde_json::from_str(&row.required_checks).map_err(Error::internal)?,
    })
}

fn ids(rules: Select<Entity>) -> SelectStatement {
    rules.select_only().column(Column::Id).into_query()
}

/// A row of [`allowed_by`]: its own id, the rule, the id of the user or the team, the name of the user
/// or the organization, and the team's name.
type AllowedRow = (i64, i64, i64, String, Option<String>);

/// The teams and the users that `rules` allow, in one query.
fn allowed_by(rules: SelectStatement) -> Select<ref_rule_team::Entity> {
    use ref_rule_team::Column as Teams;
    use ref_rule_user::Column as Users;
    let users = join_account(ref_rule_user::Entity::find(), Users::UserId)
        .filter(Users::RuleId.in_subquery(rules.clone()))
        .select_only()
        .columns([Users::Id, Users::RuleId, Users::UserId])
        .column(account::Column::Name)
        .expr(Expr::Keyword(Keyword::Null));
    let organization =
        team::Entity::belongs_to(account::Entity).from(team::Column::OrgId).to(account::Column::Id);
    let mut both = join_team(ref_rule_team::Entity::find(), Teams::TeamId)
        .join(JoinType::InnerJoin, organization.into())
        .filter(Teams::RuleId.in_subquery(rules))
        .select_only()
        .columns([Teams::Id, Teams::RuleId, Teams::TeamId])
        .column(account::Column::Name)
        .column(team::Column::Name);
    QueryTrait::query(&mut both).union(UnionType::All, users.into_query());
    both
}

impl Db {
    /// In the order of their patterns.
    pub async fn ref_rules(&self, repo: RepoId) -> Result<Vec<RefRule>> {
        Ok(self.ref_rules_of_each(vec![repo]).await?.remove(&repo).unwrap_or_default())
    }

    /// The rules of each of `repos` that has any. Where none has, it takes one query.
    #[boxed]
    pub async fn ref_rules_of_each(
        &self,
        repos: Vec<RepoId>,
    ) -> Result<HashMap<RepoId, Vec<RefRule>>> {
        let rules = Entity::find().filter(Column::RepoId.is_in(repos));
        let mut rows = rules.clone().all(&self.executor()).await?;
        if rows.is_empty() {
            return Ok(HashMap::new());
        }
        // Here, since the two databases collate differently.
        rows.sort_by(|left, right| left.pattern.cmp(&right.pattern));

        let named = allowed_by(ids(rules)).into_tuple::<AllowedRow>();
        let mut named = named.all(&self.executor()).await?;
        named.sort();
        let mut allowed = HashMap::<_, (Vec<_>, Vec<_>)>::new();
        for (_, rule, id, name, team) in named {
            let (users, teams) = allowed.entry(rule).or_default();
            match team {
                Some(team) => {
                    teams.push(AllowedTeam { id: TeamId(id), name: format!("{name}/{team}") })
                }
                None => users.push(AllowedUser { id: AccountId(id), name }),
            }
        }

        let mut by_repo = HashMap::<_, Vec<_>>::new();
        for row in rows {
            let allow = allowed.remove(&row.id).unwrap_or_default();
            by_repo.entry(row.repo_id).or_default().push(rule_of(row, allow)?);
        }
        Ok(by_repo)
    }

    #[boxed]
    pub async fn ref_rule_row(&self, repo: RepoId, pattern: &str) -> Result<Option<Model>> {
        let rows =
            Entity::find().filter(Column::RepoId.eq(repo)).filter(Column::Pattern.eq(pattern));
        Ok(rows.one(&self.executor()).await?)
    }

    /// Those with a rule that allows `team`, deleted ones too.
    #[boxed]
    pub async fn repositories_allowing_team(&self, team: TeamId) -> Result<Vec<RepoId>> {
        let rules = ref_rule_team::Entity::find()
            .filter(ref_rule_team::Column::TeamId.eq(team))
            .select_only()
            .column(ref_rule_team::Column::RuleId);
        self.repositories_with_rules(rules.into_query()).await
    }

    #[boxed]
    async fn repositories_with_rules(&self, rules: SelectStatement) -> Result<Vec<RepoId>> {
        let rules = Entity::find().filter(Column::Id.in_subquery(rules));
        let repos = rules.select_only().column(Column::RepoId).distinct();
        Ok(repos.into_tuple().all(&self.executor()).await?)
    }
}

impl Tx {
    /// Replaces any rule with the same pattern.
    #[boxed]
    pub async fn save_ref_rule(&self, repo_id: RepoId, rule: &RefRule) -> Result<()> {
        if let Some(old) = self.ref_rule_row(repo_id, rule.pattern.as_str()).await? {
            self.delete(old).await?;
        }
        let row = Model {
            id: UNSAVED,
            repo_id,
            pattern: rule.pattern.clone(),
            block_force_push: rule.block_force_push,
            block_deletion: rule.block_deletion,
            linear_history: rule.linear_history,
            minimum_role: rule.minimum_role,
            required_checks: serde_json::to_string(&rule.required_checks)
                .map_err(Error::internal)?,
        };
        let rule_id = self.insert(row).await?.id;
        for user in &rule.allow {
            self.insert(ref_rule_user::Model { id: UNSAVED, rule_id, user_id: user.id }).await?;
        }
        for team in &rule.allow_teams {
            self.insert(ref_rule_team::Model { id: UNSAVED, rule_id, team_id: team.id }).await?;
        }
        Ok(())
    }

    /// Takes `user` out of the rules of `owner`'s repositories, deleted ones too. Returns the
    /// repositories whose rules named them.
    #[boxed]
    pub async fn disallow_user(&self, owner: AccountId, user: AccountId) -> Result<Vec<RepoId>> {
        use ref_rule_user::Column::{RuleId, UserId};
        let owned = ids(Entity::find().filter(Column::RepoId.in_subquery(owned_by(owner))));
        let is_theirs = UserId.eq(user).and(RuleId.in_subquery(owned));
        let rules = ref_rule_user::Entity::find().filter(is_theirs.clone());
        let rules = rules.select_only().column(RuleId).into_query();
        let repos = self.repositories_with_rules(rules).await?;
        ref_rule_user::Entity::delete_many().filter(is_theirs).exec(&self.executor()).await?;
        Ok(repos)
    }

    /// Takes every team out of `repo`'s rules.
    #[boxed]
    pub async fn disallow_teams(&self, repo: RepoId) -> Result<()> {
        let rules = ids(Entity::find().filter(Column::RepoId.eq(repo)));
        let rows = ref_rule_team::Entity::delete_many()
            .filter(ref_rule_team::Column::RuleId.in_subquery(rules));
        Ok(rows.exec(&self.executor()).await.map(drop)?)
    }
}
