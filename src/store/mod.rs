//! Postgres and SQLite behind one set of queries. This is the only place with SQL.
//!
//! Reads are methods of [`Conn`] and run side by side. Writes are methods of [`Tx`] and run one
//! after another, on every server that shares the database, which is what keeps a queue in commit
//! order and a *before* next to its *after*.

mod batch;
mod change_requests;
mod conn;
mod deliveries;
mod documents;
mod driver;
mod entities;
mod error;
mod floor;
mod handle;
mod history;
mod messages;
mod objects;
mod open;
mod pool;
mod postgres;
mod registrars;
mod snapshots;
mod tx;
mod waits;
mod whole;
mod writer;

pub use self::{
    conn::Conn,
    documents::Shelf,
    error::StoreError,
    handle::Store,
    objects::{Due, DueKind, Filter},
    open::{Location, Settings},
    tx::{Counters, Tx},
    writer::Work,
};
