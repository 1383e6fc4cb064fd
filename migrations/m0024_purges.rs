use super::columns::*;

const STEPS: [&str; 2] = [
    "ALTER TABLE repositories ADD COLUMN purges BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE repositories ADD COLUMN pruned_until BIGINT NOT NULL DEFAULT 0",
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
