//! Reading rows by position, from either driver, for the queries that every request makes.

use rusqlite::types::FromSql;
use sea_orm::{
    ActiveModelTrait, ColumnTrait, ColumnType, EntityTrait, IdenStatic, Iterable, QueryResult,
    TryGetable, TryIntoModel, Value, sea_query::ValueType,
};

use crate::model::{Error, Result};

pub(super) type Decode<T> = fn(&mut Cells<'_>) -> Result<T>;

/// One row, and how far it has been read.
pub(super) struct Cells<'a> {
    row: Row<'a>,
    next: usize,
}

enum Row<'a> {
    Sqlite(&'a rusqlite::Row<'a>),
    Any(&'a QueryResult),
}

/// The select list that [`Cells::model`] reads.
pub(super) fn columns<E: EntityTrait>() -> String {
    let table = E::default().table_name();
    let names = E::Column::iter().map(|column| format!(r#""{table}"."{}""#, column.as_str()));
    names.collect::<Vec<_>>().join(", ")
}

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

    /// The next cells, which are [`columns`] of `E`.
    pub fn model<E: EntityTrait<ActiveModel: TryIntoModel<E::Model>>>(
        &mut self,
    ) -> Result<E::Model> {
        let mut model = <E::ActiveModel as ActiveModelTrait>::default();
        for column in E::Column::iter() {
            model.try_set(column, self.value(column.def().get_column_type())?)?;
        }
        Ok(model.try_into_model()?)
    }

    /// Every column is one of these three.
    fn value(&mut self, kind: &ColumnType) -> Result<Value> {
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
