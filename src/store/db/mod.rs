//! Connections, transactions, migrations and dumps: what every table needs. It holds no use case's query.

pub mod cells;
mod columns;
pub mod connection;
mod direct;
mod dump;
mod errors;
pub mod migrate;
pub mod prepared;
pub mod rows;
pub mod writer_queue;
