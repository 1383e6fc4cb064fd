use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        // An entry outlives its account and its token, so neither id is a foreign key.
        let ref_log = table("ref_log")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("ref_name"))
            .col(big_integer("ref_hash"))
            .col(text_null("old_id"))
            .col(text_null("new_id"))
            .col(boolean("forced"))
            .col(big_integer_null("actor_id"))
            .col(text_null("actor_name"))
            .col(text_null("credential"))
            .col(big_integer_null("token_id"))
            .col(text_null("token_label"))
            .col(text_null("application"))
            .col(text_null("key_fingerprint"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let indexes = [
            index("ref_log", &["repo_id", "id"]),
            index("ref_log", &["repo_id", "ref_hash", "id"]),
            index("ref_log", &["created"]),
        ];
        create(manager, [ref_log], indexes).await
    }
}
