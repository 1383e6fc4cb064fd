use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let repositories = table("repositories")
            .col(id())
            .col(text("rid").unique_key())
            .col(big_integer("owner_id"))
            .col(text("name"))
            .col(text_null("name_key"))
            .col(text_null("description"))
            .col(text("search_text"))
            .col(text_null("homepage"))
            .col(text("topics"))
            .col(text("visibility"))
            .col(text("max_visibility"))
            .col(boolean("archived"))
            .col(boolean("template"))
            .col(boolean("has_issues"))
            .col(boolean("has_pulls"))
            .col(text("status"))
            .col(text_null("failure"))
            .col(big_integer_null("parent_id"))
            .col(big_integer("created"))
            .col(big_integer("updated"))
            .col(big_integer_null("pushed"))
            .col(big_integer_null("deleted"))
            .foreign_key(refers_to("owner_id", "accounts").on_delete(ForeignKeyAction::Restrict))
            .foreign_key(&mut refers_to("parent_id", "repositories"))
            .take();
        let readmes = table("readmes")
            .col(big_integer("repo_id").primary_key())
            .col(text("html"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let redirects = table("redirects")
            .col(id())
            .col(big_integer("owner_id"))
            .col(text("name_key"))
            .col(big_integer("repo_id"))
            .foreign_key(&mut belongs_to("owner_id", "accounts"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let collaborators = table("collaborators")
            .col(id())
            .col(big_integer("repo_id"))
            .col(big_integer("user_id"))
            .col(text("role"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut belongs_to("user_id", "accounts"))
            .take();
        let transfer_offers = table("transfer_offers")
            .col(big_integer("repo_id").primary_key())
            .col(big_integer("new_owner_id"))
            .col(big_integer("offered_by"))
            .col(big_integer("expires"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut belongs_to("new_owner_id", "accounts"))
            .foreign_key(&mut belongs_to("offered_by", "accounts"))
            .take();
        let audit_entries = table("audit_entries")
            .col(id())
            .col(big_integer("repo_id"))
            .col(big_integer_null("actor_id"))
            .col(text("action"))
            .col(text("detail"))
            .col(big_integer("created"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut refers_to("actor_id", "accounts"))
            .take();
        let ref_intents = table("ref_intents")
            .col(big_integer("repo_id").primary_key())
            .col(text("change"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let tables = [
            repositories,
            readmes,
            redirects,
            collaborators,
            transfer_offers,
            audit_entries,
            ref_intents,
        ];
        let indexes = [
            unique("repositories", &["owner_id", "name_key"]),
            index("repositories", &["owner_id", "updated", "id"]),
            index("repositories", &["updated", "id"]),
            index("repositories", &["parent_id"]),
            unique("redirects", &["owner_id", "name_key"]),
            index("redirects", &["repo_id"]),
            unique("collaborators", &["repo_id", "user_id"]),
            index("collaborators", &["user_id"]),
            index("audit_entries", &["repo_id", "id"]),
        ];
        create(manager, tables, indexes).await
    }
}
