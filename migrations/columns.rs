//! Shorthand that the steps share. Released steps depend on it, so it only grows.

pub use sea_orm_migration::{
    prelude::*,
    schema::{big_integer, big_integer_null, boolean, text, text_null},
};

pub fn table(name: &'static str) -> TableCreateStatement {
    Table::create().table(name).take()
}

/// An `id` whose values are never reused.
pub fn id() -> ColumnDef {
    big_integer("id").auto_increment().primary_key().take()
}

/// The row goes when the row that `column` names goes.
pub fn belongs_to(column: &'static str, table: &'static str) -> ForeignKeyCreateStatement {
    refers_to(column, table).on_delete(ForeignKeyAction::Cascade).take()
}

/// `column` becomes null when the row that it names goes.
pub fn refers_to(column: &'static str, table: &'static str) -> ForeignKeyCreateStatement {
    ForeignKey::create()
        .from_col(column)
        .to(table, "id")
        .on_delete(ForeignKeyAction::SetNull)
        .take()
}

pub fn index(table: &'static str, columns: &[&'static str]) -> IndexCreateStatement {
    let mut index = Index::create();
    index.name(format!("{table}_by_{}", columns.join("_"))).table(table);
    for column in columns {
        index.col(*column);
    }
    index
}

pub fn unique(table: &'static str, columns: &[&'static str]) -> IndexCreateStatement {
    index(table, columns).unique().take()
}

pub async fn create(
    manager: &SchemaManager<'_>,
    tables: impl IntoIterator<Item = TableCreateStatement>,
    indexes: impl IntoIterator<Item = IndexCreateStatement>,
) -> Result<(), DbErr> {
    for table in tables {
        manager.create_table(table).await?;
    }
    for index in indexes {
        manager.create_index(index).await?;
    }
    Ok(())
}
