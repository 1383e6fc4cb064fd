use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let accounts = table("accounts")
            .col(id())
            .col(text("kind"))
            .col(text("name"))
            .col(text("name_key").unique_key())
            .col(text_null("display_name"))
            .col(text("email"))
            .col(boolean("email_verified"))
            .col(boolean("site_admin"))
            .col(boolean("suspended"))
            .col(boolean("members_create"))
            .col(text_null("url"))
            .col(text_null("location"))
            .col(text_null("bio"))
            .col(big_integer("created"))
            .col(big_integer("updated"))
            .take();
        let passwords = table("passwords")
            .col(big_integer("user_id").primary_key())
            .col(text("hash"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let memberships = table("memberships")
            .col(id())
            .col(big_integer("org_id"))
            .col(big_integer("user_id"))
            .col(text("role"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("org_id", "accounts"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let tokens = table("tokens")
            .col(id())
            .col(big_integer("user_id"))
            .col(text("kind"))
            .col(text("hash").unique_key())
            .col(text_null("label"))
            .col(text("scopes"))
            .col(text_null("repositories"))
            .col(big_integer("created"))
            .col(big_integer_null("expires"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let indexes = [
            unique("memberships", &["org_id", "user_id"]),
            index("memberships", &["user_id"]),
            index("tokens", &["user_id"]),
        ];
        create(manager, [accounts, passwords, memberships, tokens], indexes).await
    }
}
