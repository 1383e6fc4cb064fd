use super::columns::*;

/// In SQL, since sea-query cannot add a foreign key to a table that SQLite already has.
///
/// The trigger on `tokens` does not watch `last_used`, so writing it wakes no subscription. No
/// account could be renamed before this step, so each one's name now is its name at the time. Who
/// made a deploy key is in the audit log.
const STEPS: [&str; 10] = [
    "ALTER TABLE tokens ADD COLUMN last_used BIGINT",
    "ALTER TABLE audit_entries ADD COLUMN actor_name TEXT",
    "UPDATE audit_entries
        SET actor_name = (SELECT name FROM accounts WHERE accounts.id = audit_entries.actor_id)",
    "ALTER TABLE commit_statuses ADD COLUMN creator_name TEXT",
    "UPDATE commit_statuses SET creator_name =
        (SELECT name FROM accounts WHERE accounts.id = commit_statuses.creator_id)",
    "ALTER TABLE deploy_keys
        ADD COLUMN creator_id BIGINT REFERENCES accounts (id) ON DELETE SET NULL",
    "ALTER TABLE deploy_keys ADD COLUMN creator_name TEXT",
    "UPDATE deploy_keys SET creator_id = (
        SELECT entry.actor_id FROM audit_entries AS entry
        WHERE entry.repo_id = deploy_keys.repo_id AND entry.action = 'deploy_key.add'
            AND entry.detail LIKE deploy_keys.fingerprint || ' as %'
        ORDER BY entry.id DESC LIMIT 1)",
    "UPDATE deploy_keys
        SET creator_name = (SELECT name FROM accounts WHERE accounts.id = deploy_keys.creator_id)",
    "CREATE INDEX deploy_keys_by_creator_id ON deploy_keys (creator_id)",
];

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let former_names = table("former_names")
            .col(id())
            .col(big_integer("account_id"))
            .col(text("name_key").unique_key())
            .foreign_key(&mut belongs_to("account_id", "accounts"))
            .take();
        create(manager, [former_names], [index("former_names", &["account_id"])]).await?;
        for step in STEPS {
            manager.get_connection().execute_unprepared(step).await?;
        }
        Ok(())
    }
}
