//! Rules on refs, and the users whom each allows.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

use crate::{
    boxed,
    model::{AccountId, AllowedUser, Error, RefRule, RepoId, Result},
    store::{
        Db, Tx, UNSAVED,
        entity::{
            account,
            ref_rule::{Column, Entity, Model},
            ref_rule_user,
        },
        queries::accounts::join_account,
    },
};

fn rule_of(row: Model, allow: Vec<AllowedUser>) -> Result<RefRule> {
    Ok(RefRule {
        pattern: row.pattern,
        block_force_push: row.block_force_push,
        block_deletion: row.block_deletion,
        linear_history: row.linear_history,
        minimum_role: row.minimum_role,
        allow,
        required_checks: serde_json::from_str(&row.required_checks).map_err(Error::internal)?,
    })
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

        let ids = rules.select_only().column(Column::Id).into_query();
        let users = join_account(ref_rule_user::Entity::find(), ref_rule_user::Column::UserId)
            .filter(ref_rule_user::Column::RuleId.in_subquery(ids))
            .order_by_asc(ref_rule_user::Column::Id)
            .select_only()
            .columns([ref_rule_user::Column::RuleId, ref_rule_user::Column::UserId])
            .column(account::Column::Name)
            .into_tuple::<(i64, AccountId, String)>();
        let mut allowed = HashMap::<_, Vec<_>>::new();
        for (rule, id, name) in users.all(&self.executor()).await? {
            allowed.entry(rule).or_default().push(AllowedUser { id, name });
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
        Ok(())
    }
}
