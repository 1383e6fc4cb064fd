use super::columns::*;

/// In SQL, since sea-query cannot add a foreign key to a table that SQLite already has.
///
/// Neither column is ever updated, so the triggers on `tokens` stay as they are. The one for
/// deletes also fires for the tokens that go with their parent.
const STEPS: [&str; 4] = [
    "ALTER TABLE tokens ADD COLUMN refs TEXT",
    "ALTER TABLE tokens ADD COLUMN parent_id BIGINT REFERENCES tokens (id) ON DELETE CASCADE",
    "CREATE INDEX tokens_by_parent_id ON tokens (parent_id)",
    "CREATE INDEX tokens_derived ON tokens (user_id, expires) WHERE parent_id IS NOT NULL",
];

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for step in STEPS {
            manager.get_connection().execute_unprepared(step).await?;
        }
        Ok(())
    }
}
