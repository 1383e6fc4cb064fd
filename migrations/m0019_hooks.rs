use super::columns::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

/// The bundled SQLite drops NOT NULL in place, as PostgreSQL does, so no table is rebuilt.
const STEPS: [&str; 8] = [
    "ALTER TABLE webhooks RENAME COLUMN user_id TO account_id",
    "ALTER TABLE webhooks ALTER COLUMN account_id DROP NOT NULL",
    "ALTER TABLE webhooks ADD COLUMN format text",
    "ALTER TABLE webhooks ADD COLUMN secret text",
    "ALTER TABLE webhooks ADD COLUMN creator_id bigint REFERENCES accounts (id) ON DELETE SET NULL",
    "ALTER TABLE webhooks ADD COLUMN creator_name text",
    "ALTER TABLE audit_entries ALTER COLUMN repo_id DROP NOT NULL",
    "ALTER TABLE audit_entries ADD COLUMN org_id bigint REFERENCES accounts (id) ON DELETE CASCADE",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for step in STEPS {
            manager.get_connection().execute_unprepared(step).await?;
        }
        create(
            manager,
            [],
            [index("audit_entries", &["org_id", "id"]), index("webhooks", &["creator_id"])],
        )
        .await
    }
}
