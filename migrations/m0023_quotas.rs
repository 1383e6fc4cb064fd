use super::columns::*;

/// The server measures each repository whose `git_size` is null. The index lets an owner's LFS
/// objects be summed without reading their rows.
const STEPS: [&str; 3] = [
    "ALTER TABLE accounts ADD COLUMN quota TEXT NOT NULL DEFAULT 'default'",
    "ALTER TABLE repositories ADD COLUMN git_size BIGINT",
    "CREATE INDEX lfs_objects_by_repo_id_size ON lfs_objects (repo_id, size)",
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
