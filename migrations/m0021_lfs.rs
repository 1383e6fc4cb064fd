use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let objects = table("lfs_objects")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("oid"))
            .col(big_integer("size"))
            .col(text("file"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let locks = table("lfs_locks")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("path"))
            .col(big_integer("user_id"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let indexes = [
            unique("lfs_objects", &["repo_id", "oid"]),
            index("lfs_objects", &["file"]),
            unique("lfs_locks", &["repo_id", "path"]),
            index("lfs_locks", &["user_id"]),
        ];
        create(manager, [objects, locks], indexes).await
    }
}
