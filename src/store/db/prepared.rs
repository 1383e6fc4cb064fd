//! Queries whose SQL is written once, since building it takes longer than running it.

use sea_orm::{
    DbBackend, Statement, Value,
    sea_query::{Expr, SelectStatement},
};

/// Stands for the argument with this index. No column holds such a value.
pub(in crate::store) fn argument(index: u8) -> Expr {
    Expr::val(Value::TinyUnsigned(Some(index)))
}

pub(in crate::store) struct Prepared {
    sqlite: Statement,
    postgres: Statement,
}

impl Prepared {
    pub fn new(query: &SelectStatement) -> Self {
        Self { sqlite: DbBackend::Sqlite.build(query), postgres: DbBackend::Postgres.build(query) }
    }

    pub fn bind(&self, backend: DbBackend, arguments: &[Value]) -> Statement {
        let mut statement =
            if backend == DbBackend::Sqlite { self.sqlite.clone() } else { self.postgres.clone() };
        for value in statement.values.iter_mut().flat_map(|values| &mut values.0) {
            if let Value::TinyUnsigned(Some(index)) = value
                && let Some(argument) = arguments.get(usize::from(*index))
            {
                *value = argument.clone();
            }
        }
        statement
    }
}
