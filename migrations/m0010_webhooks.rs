use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let webhooks = table("webhooks")
            .col(id())
            .col(big_integer("user_id"))
            .col(big_integer_null("token_id"))
            .col(big_integer_null("grant_id"))
            .col(text("scopes"))
            .col(text_null("repositories"))
            .col(big_integer_null("repo_id"))
            .col(text("events"))
            .col(text("url"))
            .col(text_null("query"))
            .col(boolean("sync"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .foreign_key(&mut belongs_to("token_id", "tokens"))
            .foreign_key(&mut belongs_to("grant_id", "oauth_grants"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let deliveries = table("webhook_deliveries")
            .col(id())
            .col(big_integer("webhook_id"))
            .col(text("uuid"))
            .col(text("kind"))
            .col(text("event"))
            .col(text_null("payload"))
            .col(text_null("request_headers"))
            .col(big_integer_null("response_status"))
            .col(text_null("response_headers"))
            .col(text_null("response_body"))
            .col(text_null("failure"))
            .col(big_integer("attempts"))
            .col(big_integer_null("next_attempt"))
            .col(big_integer("retry_until"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("webhook_id", "webhooks"))
            .take();
        let indexes = [
            index("webhooks", &["repo_id"]),
            index("webhooks", &["user_id"]),
            index("webhooks", &["token_id"]),
            index("webhooks", &["grant_id"]),
            index("webhook_deliveries", &["webhook_id", "next_attempt"]),
            index("webhook_deliveries", &["webhook_id", "uuid"]),
            index("webhook_deliveries", &["created"]),
        ];
        create(manager, [webhooks, deliveries], indexes).await
    }
}
