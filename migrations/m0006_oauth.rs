use super::columns::*;

/// In SQL, since sea-query cannot add a foreign key to a table that SQLite already has.
const LINK_TOKENS: &str =
    "ALTER TABLE tokens ADD COLUMN grant_id BIGINT REFERENCES oauth_grants (id) ON DELETE CASCADE";

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let clients = table("oauth_clients")
            .col(id())
            .col(big_integer("owner_id"))
            .col(text("uuid").unique_key())
            .col(text("name"))
            .col(text_null("secret_hash"))
            .col(text("redirect_uris"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("owner_id", "accounts"))
            .take();
        let grants = table("oauth_grants")
            .col(id())
            .col(big_integer("client_id"))
            .col(big_integer("user_id"))
            .col(text("scopes"))
            .col(text_null("repositories"))
            .col(big_integer("created"))
            .col(big_integer("expires"))
            .foreign_key(&mut belongs_to("client_id", "oauth_clients"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let vouchers = table("oauth_vouchers")
            .col(id())
            .col(big_integer("grant_id"))
            .col(text("kind"))
            .col(text("hash").unique_key())
            .col(text_null("redirect_uri"))
            .col(boolean("redirect_named"))
            .col(text_null("challenge"))
            .col(boolean("spent"))
            .col(big_integer("expires"))
            .foreign_key(&mut belongs_to("grant_id", "oauth_grants"))
            .take();
        let devices = table("oauth_devices")
            .col(id())
            .col(big_integer("client_id"))
            .col(text("hash").unique_key())
            .col(text("user_code").unique_key())
            .col(text("scopes"))
            .col(boolean("denied"))
            .col(big_integer("poll_seconds"))
            .col(big_integer_null("polled"))
            .col(big_integer("expires"))
            .foreign_key(&mut belongs_to("client_id", "oauth_clients"))
            .take();
        let misses = table("oauth_misses")
            .col(id())
            .col(big_integer("user_id"))
            .col(big_integer("expires"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        create(manager, [clients, grants, vouchers, devices, misses], []).await?;
        manager.get_connection().execute_unprepared(LINK_TOKENS).await?;
        let indexes = [
            index("oauth_clients", &["owner_id"]),
            index("oauth_grants", &["client_id"]),
            index("oauth_grants", &["user_id"]),
            index("oauth_vouchers", &["grant_id"]),
            index("oauth_misses", &["user_id"]),
            index("tokens", &["grant_id"]),
        ];
        create(manager, [], indexes).await
    }
}
