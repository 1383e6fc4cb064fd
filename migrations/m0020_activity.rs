use sea_orm_migration::sea_orm::DbBackend;

use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

/// The new columns repeat parts of the JSON, so that SQL can filter by them.
fn copy(backend: DbBackend) -> String {
    let json = if backend == DbBackend::Sqlite { "event" } else { "CAST(event AS json)" };
    format!(
        "INSERT INTO events (repo_id, owner_id, kind, visibility, event, created, last_webhook_id)
         SELECT repo_id, CAST(record ->> 'owner' AS BIGINT),
             CASE record ->> 'kind'
                 WHEN 'Created' THEN 'repo:create'
                 WHEN 'Updated' THEN 'repo:update'
                 WHEN 'Deleted' THEN 'repo:delete'
                 WHEN 'Status' THEN 'repo:status'
                 ELSE 'repo:post-update'
             END,
             record ->> 'visibility', event, created, last_webhook_id
         FROM (SELECT *, {json} AS record FROM old_events) AS parsed ORDER BY id"
    )
}

const PARTIAL_INDEXES: [&str; 6] = [
    "CREATE INDEX events_pending ON events (id) WHERE last_webhook_id IS NOT NULL",
    "CREATE INDEX events_without_position ON events (id) WHERE position IS NULL",
    "CREATE UNIQUE INDEX events_by_position ON events (position) WHERE position IS NOT NULL",
    // With all that a page's filter reads, so that it passes over hidden events within the index.
    "CREATE INDEX events_by_owner_id ON events (owner_id, position, repo_id, kind, visibility) \
     WHERE position IS NOT NULL",
    "CREATE INDEX events_by_former_owner_id ON events (former_owner_id, position) \
     WHERE former_owner_id IS NOT NULL",
    "CREATE INDEX events_by_repo_id ON events (repo_id, position) WHERE repo_id IS NOT NULL",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    /// The table is made anew, since SQLite cannot let an existing column become null.
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let db = manager.get_connection();
        db.execute_unprepared("ALTER TABLE events RENAME TO old_events").await?;
        // An event outlives the account that owned its repository, so neither id is a foreign key.
        let events = table("events")
            .col(id())
            .col(big_integer_null("position"))
            .col(big_integer_null("repo_id"))
            .col(big_integer("owner_id"))
            .col(big_integer_null("former_owner_id"))
            .col(text("kind"))
            .col(text("visibility"))
            .col(text("event"))
            .col(big_integer("created"))
            .col(big_integer_null("last_webhook_id"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .take();
        let event_batches = table("event_batches")
            .col(big_integer("position").primary_key())
            .col(big_integer("nonce"))
            .col(big_integer("created"))
            .take();
        create(manager, [events, event_batches], []).await?;
        let copy = copy(manager.get_database_backend());
        for step in [copy.as_str(), "DROP TABLE old_events"].into_iter().chain(PARTIAL_INDEXES) {
            db.execute_unprepared(step).await?;
        }
        Ok(())
    }
}
