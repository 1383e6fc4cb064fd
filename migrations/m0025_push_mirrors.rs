use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mirrors = table("push_mirrors")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("address"))
            .col(text_null("credentials"))
            .col(big_integer("created"))
            .col(big_integer_null("last_pushed"))
            .col(text_null("last_error"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        create(manager, [mirrors], [index("push_mirrors", &["repo_id"])]).await
    }
}
