use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for count in ["star_count", "watcher_count"] {
            let column = big_integer(count).default(0).take();
            manager
                .alter_table(Table::alter().table("repositories").add_column(column).take())
                .await?;
        }
        let follows = table("follows")
            .col(id())
            .col(big_integer("repo_id"))
            .col(big_integer("user_id"))
            .col(text("kind"))
            .col(text_null("level"))
            .col(big_integer("since"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let indexes = [
            unique("follows", &["user_id", "kind", "repo_id"]),
            index("follows", &["repo_id", "kind", "id"]),
        ];
        create(manager, [follows], indexes).await
    }
}
