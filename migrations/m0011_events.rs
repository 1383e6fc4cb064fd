use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let events = table("events")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("event"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        create(manager, [events], [index("events", &["repo_id", "id"])]).await
    }
}
