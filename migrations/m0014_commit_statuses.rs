use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let statuses = table("commit_statuses")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("commit_id"))
            .col(text("context"))
            .col(boolean("latest"))
            .col(text("state"))
            .col(text_null("description"))
            .col(text_null("target_url"))
            .col(big_integer_null("creator_id"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut refers_to("creator_id", "accounts"))
            .take();
        let indexes = [index("commit_statuses", &["repo_id", "commit_id", "latest"])];
        create(manager, [statuses], indexes).await
    }
}
