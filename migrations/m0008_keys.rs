use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let user_keys = table("user_keys")
            .col(id())
            .col(big_integer("user_id"))
            .col(text("fingerprint").unique_key())
            .col(text("key"))
            .col(big_integer("created"))
            .col(big_integer_null("last_used"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let deploy_keys = table("deploy_keys")
            .col(id())
            .col(text("rid").unique_key())
            .col(big_integer("repo_id"))
            .col(text("role"))
            .col(text("fingerprint"))
            .col(text("key"))
            .col(big_integer("created"))
            .col(big_integer_null("last_used"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let indexes = [
            index("user_keys", &["user_id"]),
            index("deploy_keys", &["repo_id"]),
            unique("deploy_keys", &["fingerprint", "repo_id"]),
        ];
        create(manager, [user_keys, deploy_keys], indexes).await
    }
}
