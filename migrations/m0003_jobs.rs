use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let jobs = table("jobs")
            .col(id())
            .col(text("lane"))
            .col(text("payload").unique_key())
            .col(big_integer("run_at"))
            .col(big_integer("requests"))
            .col(big_integer("attempts"))
            .col(text_null("lease"))
            .col(big_integer("leased_until"))
            .col(text_null("last_error"))
            .take();
        create(manager, [jobs], [index("jobs", &["lane", "run_at"])]).await
    }
}
