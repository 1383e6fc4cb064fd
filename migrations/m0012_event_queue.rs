use sea_orm_migration::sea_orm::DbBackend;

use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

/// Each table that access depends on, the columns that count, and the token, account and repository
/// that a row concerns. An insert only ever adds rights, so it needs no trigger.
const WATCHED: [(&str, &[&str], &str); 5] = [
    ("tokens", &["user_id", "hash", "scopes", "repositories", "expires"], "OLD.id, NULL, NULL"),
    ("accounts", &["site_admin", "suspended"], "NULL, OLD.id, NULL"),
    ("memberships", &["org_id", "user_id", "role"], "NULL, OLD.user_id, NULL"),
    ("collaborators", &["repo_id", "user_id", "role"], "NULL, OLD.user_id, OLD.repo_id"),
    ("repositories", &["owner_id", "visibility", "deleted"], "NULL, NULL, OLD.id"),
];

fn triggers(backend: DbBackend, table: &str, columns: &[&str], subject: &str) -> String {
    let (differs, seconds) = match backend {
        DbBackend::Sqlite => ("IS NOT", "strftime('%s')"),
        _ => ("IS DISTINCT FROM", "extract(epoch FROM now())::bigint"),
    };
    let changed = columns.iter().map(|column| format!("OLD.{column} {differs} NEW.{column}"));
    let changed = changed.collect::<Vec<_>>().join(" OR ");
    let insert = format!(
        "INSERT INTO access_changes (token_id, account_id, repo_id, created) \
         VALUES ({subject}, {seconds} * 1000000);"
    );
    let (function, action) = match backend {
        DbBackend::Sqlite => (String::new(), format!("BEGIN {insert} END")),
        _ => (
            format!(
                "CREATE FUNCTION {table}_access_changed() RETURNS trigger LANGUAGE plpgsql \
                 AS $$ BEGIN {insert} RETURN NULL; END $$;"
            ),
            format!("EXECUTE FUNCTION {table}_access_changed()"),
        ),
    };
    format!(
        "{function}
         CREATE TRIGGER {table}_access_updated AFTER UPDATE ON {table}
             FOR EACH ROW WHEN ({changed}) {action};
         CREATE TRIGGER {table}_access_deleted AFTER DELETE ON {table} FOR EACH ROW {action};"
    )
}

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let access_changes = table("access_changes")
            .col(id())
            .col(big_integer_null("token_id"))
            .col(big_integer_null("account_id"))
            .col(big_integer_null("repo_id"))
            .col(big_integer("created"))
            .take();
        create(manager, [access_changes], []).await?;
        for (table, column) in [("events", "last_webhook_id"), ("jobs", "user_id")] {
            let add = Table::alter().table(table).add_column(big_integer_null(column)).take();
            manager.alter_table(add).await?;
        }
        let (db, backend) = (manager.get_connection(), manager.get_database_backend());
        let pending =
            "CREATE INDEX events_pending ON events (id) WHERE last_webhook_id IS NOT NULL";
        db.execute_unprepared(pending).await?;
        for (table, columns, subject) in WATCHED {
            db.execute_unprepared(&triggers(backend, table, columns, subject)).await?;
        }
        Ok(())
    }
}
