use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let rules = table("ref_rules")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("pattern"))
            .col(boolean("block_force_push"))
            .col(boolean("block_deletion"))
            .col(boolean("linear_history"))
            .col(text("minimum_role"))
            .col(text("required_checks"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let users = table("ref_rule_users")
            .col(id())
            .col(big_integer("rule_id"))
            .col(big_integer("user_id"))
            .foreign_key(&mut belongs_to("rule_id", "ref_rules"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let indexes = [
            unique("ref_rules", &["repo_id", "pattern"]),
            unique("ref_rule_users", &["rule_id", "user_id"]),
            index("ref_rule_users", &["user_id"]),
        ];
        create(manager, [rules, users], indexes).await
    }
}
