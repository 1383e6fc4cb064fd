//! The whole database as lines of JSON, which either kind of database can load.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{BufRead, BufReader, BufWriter, Write},
};

use sea_orm::{
    ColumnTrait, ColumnType, ConnectionTrait, DbBackend, EntityTrait, ExprTrait, IdenStatic,
    Iterable, Statement, Value,
    sea_query::{Expr, Keyword, Order, Query},
};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::{cells::Cells, connection::Cost};
use crate::{
    boxed,
    model::{Error, Result},
    store::{Db, Tx, entity::*},
};

const PAGE: u64 = 200;

/// Stored in backups, so its fields must stay.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Line {
    Row {
        table: String,
        row: BTreeMap<String, Json>,
    },
    /// Follows a table's rows, so that the id of a deleted one is not given out again.
    LastId {
        table: String,
        last_id: i64,
    },
}

impl Line {
    fn write(&self, out: &mut impl Write) -> Result<()> {
        let line = serde_json::to_string(self).map_err(Error::internal)?;
        Ok(writeln!(out, "{line}")?)
    }
}

struct Table {
    name: &'static str,
    /// The primary key first.
    columns: Vec<(&'static str, ColumnType)>,
}

fn table<E: EntityTrait>() -> Table {
    let describe = |column: E::Column| (column.as_str(), column.def().get_column_type().clone());
    Table { name: E::default().table_name(), columns: E::Column::iter().map(describe).collect() }
}

/// Each comes after those that it refers to.
fn tables() -> Vec<Table> {
    vec![
        table::<account::Entity>(),
        table::<former_name::Entity>(),
        table::<password::Entity>(),
        table::<membership::Entity>(),
        table::<team::Entity>(),
        table::<team_member::Entity>(),
        table::<identity::Entity>(),
        table::<provider_attempt::Entity>(),
        table::<user_key::Entity>(),
        table::<oauth_client::Entity>(),
        table::<oauth_grant::Entity>(),
        table::<oauth_grant_secret::Entity>(),
        table::<oauth_device::Entity>(),
        table::<oauth_miss::Entity>(),
        table::<token::Entity>(),
        table::<repository::Entity>(),
        table::<readme::Entity>(),
        table::<redirect::Entity>(),
        table::<collaborator::Entity>(),
        table::<team_role::Entity>(),
        table::<transfer_offer::Entity>(),
        table::<audit_entry::Entity>(),
        table::<ref_rule::Entity>(),
        table::<ref_rule_user::Entity>(),
        table::<ref_rule_team::Entity>(),
        table::<ref_intent::Entity>(),
        table::<ref_log_entry::Entity>(),
        table::<source::Entity>(),
        table::<push_mirror::Entity>(),
        table::<follow::Entity>(),
        table::<deploy_key::Entity>(),
        table::<release::Entity>(),
        table::<artifact::Entity>(),
        table::<commit_status::Entity>(),
        table::<lfs_object::Entity>(),
        table::<lfs_lock::Entity>(),
        table::<webhook::Entity>(),
        table::<delivery::Entity>(),
        table::<event::Entity>(),
        table::<event_batch::Entity>(),
        table::<access_change::Entity>(),
        table::<job::Entity>(),
    ]
}

impl Table {
    fn line(&self, mut cells: Cells<'_>) -> Result<Line> {
        let mut row = BTreeMap::new();
        for (name, kind) in &self.columns {
            let value = match cells.value(kind)? {
                Value::BigInt(number) => number.into(),
                Value::Bool(flag) => flag.into(),
                Value::String(text) => text.into(),
                other => return Err(Error::internal(format!("cannot dump {other:?}"))),
            };
            row.insert((*name).to_owned(), value);
        }
        Ok(Line::Row { table: self.name.to_owned(), row })
    }
}

impl Db {
    /// Only a snapshot gives a dump whose rows agree with each other.
    #[boxed]
    pub async fn dump(&self, out: &File) -> Result<()> {
        let mut out = BufWriter::new(out);
        for table in tables() {
            let Some((key, kind)) = table.columns.first() else { continue };
            let mut after = None::<Value>;
            loop {
                let mut query = Query::select();
                query.columns(table.columns.iter().map(|(name, _)| *name)).from(table.name);
                query.and_where_option(after.map(|after| Expr::col(*key).gt(after)));
                query.order_by(*key, Order::Asc).limit(PAGE);
                let rows = self.executor().query_all(&query).await?;
                rows.iter().try_for_each(|row| table.line(Cells::of(row))?.write(&mut out))?;
                let Some(last) = rows.last() else { break };
                after = Some(Cells::of(last).value(kind)?);
            }
            if *key == "id"
                && let Some(last_id) = self.last_id(table.name).await?
            {
                Line::LastId { table: table.name.to_owned(), last_id }.write(&mut out)?;
            }
        }
        Ok(out.flush()?)
    }

    async fn last_id(&self, table: &str) -> Result<Option<i64>> {
        let sql = match self.backend() {
            DbBackend::Sqlite => "SELECT seq FROM sqlite_sequence WHERE name = ?",
            _ => "SELECT pg_sequence_last_value(pg_get_serial_sequence($1, 'id')::regclass)",
        };
        let query = Statement::from_sql_and_values(self.backend(), sql, [table.into()]);
        Ok(self.select(query, Cost::Lookup, |row| row.cell::<Option<i64>>()).await?.pop().flatten())
    }
}

impl Tx {
    /// Names no entity, so it also fills the tables of an earlier release.
    #[boxed]
    pub(super) async fn load(&self, dump: File) -> Result<()> {
        for line in BufReader::new(dump).lines() {
            match serde_json::from_str(&line?).map_err(Error::internal)? {
                Line::Row { table, row } => {
                    let mut insert = Query::insert();
                    insert.into_table(table).columns(row.keys().cloned());
                    insert.values(row.into_values().map(expression)).map_err(Error::internal)?;
                    self.executor().execute(&insert).await?;
                }
                // SQLite may record 0 for a table that never had a row, and PostgreSQL refuses it.
                Line::LastId { last_id: 0, .. } => {}
                Line::LastId { table, last_id } => self.set_last_id(&table, last_id).await?,
            }
        }
        Ok(())
    }

    async fn set_last_id(&self, table: &str, id: i64) -> Result<()> {
        let steps: &[&str] = match self.backend() {
            DbBackend::Sqlite => &[
                "DELETE FROM sqlite_sequence WHERE name = ?1 AND seq <= ?2",
                "INSERT INTO sqlite_sequence (name, seq) VALUES (?1, ?2)",
            ],
            _ => &["SELECT setval(pg_get_serial_sequence($1, 'id'), $2)"],
        };
        for sql in steps {
            let values = [table.into(), id.into()];
            let step = Statement::from_sql_and_values(self.backend(), *sql, values);
            self.executor().execute_raw(step).await?;
        }
        Ok(())
    }
}

fn expression(value: Json) -> Expr {
    match value {
        Json::Bool(flag) => Expr::val(flag),
        Json::Number(number) => Expr::val(number.as_i64()),
        Json::String(text) => Expr::val(text),
        _ => Expr::Keyword(Keyword::Null),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_table_is_left_out() {
        let entities = include_str!("../entity/mod.rs").matches("pub mod ").count();
        assert_eq!(super::tables().len(), entities);
    }
}
