use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let artifacts = table("artifacts")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("commit_id"))
            .col(text("filename"))
            .col(text("checksum"))
            .col(big_integer("size"))
            .col(text("file"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let indexes = [
            unique("artifacts", &["repo_id", "filename"]),
            unique("artifacts", &["file"]),
            index("artifacts", &["checksum", "filename"]),
        ];
        create(manager, [artifacts], indexes).await
    }
}
