use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mirror = boolean("mirror").default(false).take();
        manager.alter_table(Table::alter().table("repositories").add_column(mirror).take()).await?;
        let sources = table("sources")
            .col(big_integer("repo_id").primary_key())
            .col(text("address"))
            .col(text_null("credentials"))
            .col(big_integer_null("added_by"))
            .col(boolean("as_site_admin"))
            .col(big_integer_null("last_synced"))
            .col(big_integer_null("next_sync"))
            .col(text_null("last_error"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut belongs_to("added_by", "accounts"))
            .take();
        create(manager, [sources], []).await
    }
}
