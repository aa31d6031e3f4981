//! Postgres and SQLite behind one set of queries. This is the only place with SQL.
//!
//! Reads are methods of [`Conn`] and run side by side. Writes are methods of [`Tx`] and run one
//! after another, on every server that shares the database, which is what keeps a queue in commit
//! order and a *before* next to its *after*.

mod batch;
mod conn;
mod driver;
mod error;
mod handle;
mod open;
mod pool;
mod postgres;
mod tables;
mod tx;
mod writer;

pub use self::{
    conn::Conn,
    error::StoreError,
    handle::Store,
    open::{Location, Settings},
    tables::{
        documents::Shelf,
        objects::{Due, DueKind, Filter},
    },
    tx::{Counters, Tx},
    writer::Work,
};
