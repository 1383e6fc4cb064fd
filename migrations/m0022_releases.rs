use super::columns::*;

/// In SQL, since sea-query cannot add a foreign key to a table that SQLite already has. A name was
/// unique among all of a repository's rows, and now is among those of no release.
const STEPS: [&str; 7] = [
    "ALTER TABLE artifacts ADD COLUMN release_id BIGINT REFERENCES releases (id) ON DELETE CASCADE",
    "ALTER TABLE artifacts ADD COLUMN creator_id BIGINT REFERENCES accounts (id) ON DELETE SET NULL",
    "ALTER TABLE artifacts ADD COLUMN content_type TEXT",
    "DROP INDEX artifacts_by_repo_id_filename",
    "CREATE UNIQUE INDEX artifacts_by_repo_id_filename ON artifacts (repo_id, filename)
        WHERE release_id IS NULL",
    "CREATE UNIQUE INDEX artifacts_by_release_id_filename ON artifacts (release_id, filename)
        WHERE release_id IS NOT NULL",
    "CREATE INDEX artifacts_by_repo_id ON artifacts (repo_id)",
];

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        // The notes come last, so that SQLite reads the other columns without them.
        let releases = table("releases")
            .col(id())
            .col(big_integer("repo_id"))
            .col(text("tag"))
            .col(text_null("target"))
            .col(text_null("name"))
            .col(boolean("prerelease"))
            .col(big_integer_null("creator_id"))
            .col(text_null("creator_name"))
            .col(big_integer("created"))
            .col(big_integer("updated"))
            .col(big_integer_null("published"))
            .col(text_null("notes"))
            .foreign_key(&mut belongs_to("repo_id", "repositories"))
            .foreign_key(&mut refers_to("creator_id", "accounts"))
            .take();
        let indexes = [
            unique("releases", &["repo_id", "tag"]),
            index("releases", &["repo_id", "prerelease", "published"]),
        ];
        create(manager, [releases], indexes).await?;
        for step in STEPS {
            manager.get_connection().execute_unprepared(step).await?;
        }
        Ok(())
    }
}
