//! Reading rows by position, from either driver, for the queries that every request makes.

use rusqlite::types::FromSql;
use sea_orm::{ColumnType, QueryResult, TryGetable, Value, sea_query::ValueType};

use crate::{
    model::{Error, Result},
    store::entity::{account, repository, token},
};

pub(super) type Decode<T> = fn(&mut Cells<'_>) -> Result<T>;

/// One row, and how far it has been read.
pub(in crate::store) struct Cells<'a> {
    row: Row<'a>,
    next: usize,
}

enum Row<'a> {
    Sqlite(&'a rusqlite::Row<'a>),
    Any(&'a QueryResult),
}

/// A whole row of a table.
pub(in crate::store) trait FromCells: Sized {
    /// The select list that `read` expects.
    const COLUMNS: &str;
    fn read(cells: &mut Cells<'_>) -> Result<Self>;
}

/// sea-orm's own decoding looks each column up by name. The compiler misses no field here.
macro_rules! from_cells {
    ($entity:ident in $table:literal: $first:ident $($field:ident)*) => {
        impl FromCells for $entity::Model {
            const COLUMNS: &str = concat!(
                $table, ".", stringify!($first), $(", ", $table, ".", stringify!($field),)*
            );

            fn read(cells: &mut Cells<'_>) -> Result<Self> {
                Ok(Self { $first: cells.cell()?, $($field: cells.cell()?,)* })
            }
        }
    };
}

from_cells!(account in "accounts":
    id kind name name_key display_name email email_verified site_admin suspended members_create
    base_role quota url location bio created updated
);
from_cells!(repository in "repositories":
    id rid owner_id name name_key description search_text homepage topics visibility max_visibility
    archived template mirror has_issues has_pulls status failure parent_id star_count watcher_count
    git_size purges pruned_until created updated pushed deleted
);
from_cells!(token in "tokens":
    id user_id kind hash label scopes repositories created expires grant_id refs parent_id last_used
);

impl<'a> Cells<'a> {
    pub fn of_sqlite(row: &'a rusqlite::Row<'a>) -> Self {
        Self { row: Row::Sqlite(row), next: 0 }
    }

    pub fn of(row: &'a QueryResult) -> Self {
        Self { row: Row::Any(row), next: 0 }
    }

    /// The next cell.
    pub fn cell<T: ValueType>(&mut self) -> Result<T> {
        T::try_from(self.value(&T::column_type())?).map_err(Error::internal)
    }

    /// The next cells, which are `M::COLUMNS`.
    pub fn model<M: FromCells>(&mut self) -> Result<M> {
        M::read(self)
    }

    /// Every column is one of these three.
    pub fn value(&mut self, kind: &ColumnType) -> Result<Value> {
        Ok(match kind {
            ColumnType::BigInteger => Value::BigInt(self.raw()?),
            ColumnType::Boolean => Value::Bool(self.raw()?),
            _ => Value::String(self.raw()?),
        })
    }

    fn raw<T: FromSql + TryGetable>(&mut self) -> Result<Option<T>> {
        self.next += 1;
        match self.row {
            Row::Sqlite(row) => Ok(row.get(self.next - 1)?),
            Row::Any(row) => Ok(row.try_get_by_index(self.next - 1)?),
        }
    }
}
