//! Every column that names an account must say what its deletion does.

use super::*;

/// How the name of a column that holds an account's id ends.
const ENDINGS: [&str; 8] =
    ["account_id", "actor_id", "creator_id", "member_id", "org_id", "owner_id", "user_id", "_by"];

/// Each column whose rows are not deleted with the account, and what happens instead. Before adding
/// one, see that a null grants nothing, and that a record still says who it was.
const EXCEPTIONS: &[(&str, &str)] = &[
    // It tells of the deletion itself.
    ("access_changes.account_id", "no key"),
    // Nothing is shown of it, or granted by it.
    ("artifacts.creator_id", "SET NULL"),
    // These three, hooks and the ref log have the name beside the id.
    ("audit_entries.actor_id", "SET NULL"),
    ("commit_statuses.creator_id", "SET NULL"),
    ("deploy_keys.creator_id", "SET NULL"),
    // The repository may live on under another owner. No account gets the id again.
    ("events.former_owner_id", "no key"),
    ("events.owner_id", "no key"),
    // It only shares out a queue.
    ("jobs.user_id", "no key"),
    ("ref_log.actor_id", "no key"),
    // It has the name beside the id.
    ("releases.creator_id", "SET NULL"),
    // Deleting is refused while there is one.
    ("repositories.owner_id", "RESTRICT"),
    ("webhooks.creator_id", "SET NULL"),
];

const COLUMNS: &str = r#"
    SELECT tables.name || '.' || columns.name, keys.on_delete
    FROM sqlite_master AS tables
    JOIN pragma_table_info(tables.name) AS columns
    LEFT JOIN pragma_foreign_key_list(tables.name) AS keys
        ON keys."from" = columns.name AND keys."table" = 'accounts'
    WHERE tables.type = 'table' ORDER BY 1"#;

#[test]
fn rows_go_with_their_account_or_are_listed() {
    let mut server = Server::stopped();
    server.unset("database-url").cli("user list").ok();
    let database = rusqlite::Connection::open(server.data().join("spinney.db")).unwrap();
    let mut query = database.prepare(COLUMNS).unwrap();
    let columns = query.query_map([], |row| <(String, Option<String>)>::try_from(row)).unwrap();
    let columns = Vec::from_iter(columns.map(Result::unwrap));
    let staying = columns.iter().filter_map(|(column, on_delete)| match on_delete.as_deref() {
        Some("CASCADE") => None,
        Some(other) => Some((column.as_str(), other)),
        None => {
            ENDINGS.iter().any(|it| column.ends_with(it)).then_some((column.as_str(), "no key"))
        }
    });
    assert_eq!(Vec::from_iter(staying), EXCEPTIONS);
}
