use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let identities = table("identities")
            .col(id())
            .col(big_integer("user_id"))
            .col(text("issuer"))
            .col(text("subject"))
            .col(text("name"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let attempts = table("provider_attempts")
            .col(text("hash").primary_key())
            .col(text("verifier"))
            .col(big_integer_null("linking"))
            .col(text("return_to"))
            .col(big_integer("expires"))
            .foreign_key(&mut belongs_to("linking", "accounts"))
            .take();
        let indexes = [
            unique("identities", &["issuer", "subject"]),
            unique("identities", &["user_id", "issuer"]),
            index("provider_attempts", &["expires"]),
        ];
        create(manager, [identities, attempts], indexes).await
    }
}
