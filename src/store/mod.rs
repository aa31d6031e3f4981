//! Postgres and SQLite behind one set of queries. This is the only place with SQL.
//!
//! Reads are methods of [`Conn`] and run side by side. Writes are methods of [`Tx`]. On SQLite they
//! take turns. On Postgres, each statement locks what it touches until the commit, so that writers
//! that run side by side come to what they would have one after another.

mod conn;
mod driver;
mod error;
mod handle;
mod migrations;
mod open;
mod open_error;
mod pool;
mod postgres;
mod prefetch;
mod sqlite;
mod statement;
mod tables;
mod tx;
mod unstoppable;
mod value;
mod writers;

pub use self::{
    conn::Conn,
    error::StoreError,
    handle::Store,
    open::{Location, Settings},
    prefetch::Prefetch,
    tables::{
        documents::DocumentTable,
        objects::Filter,
        schedule::{Due, DueKind},
    },
    tx::{Counters, Tx},
    unstoppable::Unstoppable,
    writers::Work,
};
