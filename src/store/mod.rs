//! Postgres and SQLite behind one set of queries. This is the only place with SQL.
//!
//! Reads are methods of [`Conn`] and run side by side. Writes are methods of [`Tx`] and run one
//! after another, on every server that shares the database, which is what keeps a queue in commit
//! order and a *before* next to its *after*.

mod batch;
mod change_requests;
mod conn;
mod documents;
mod floor;
mod history;
mod messages;
mod objects;
mod open;
mod pool;
mod postgres;
mod registrars;
mod snapshots;
mod tx;
mod whole;
mod writer;

use std::sync::Arc;

pub use self::{
    conn::Conn,
    documents::Shelf,
    objects::{Due, Filter},
    open::{Location, Settings},
    tx::{Counters, Tx},
    writer::Work,
};
use self::{pool::Pool, writer::Writer};

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    #[error("{0}")]
    Database(Arc<sqlx::Error>),
    #[error("the database does not answer")]
    Silent,
    #[error("a stored document cannot be read: {0}")]
    Document(String),
    #[error("a scratch file cannot be written or read: {0}")]
    Scratch(Arc<std::io::Error>),
    #[error("the transaction was abandoned")]
    Abandoned,
}

impl StoreError {
    /// What a client is told. The details, which can name the database, are for the log.
    pub fn summary(&self) -> &'static str {
        const UNAVAILABLE: &str = "the database is not available; try again";
        const SQLITE_FULL: &str = "13";
        const POSTGRES_FULL: &str = "53100";
        match self {
            Self::Database(error) => {
                match error.as_database_error().and_then(|error| error.code()).as_deref() {
                    Some(SQLITE_FULL | POSTGRES_FULL) => "the database's disk is full",
                    _ => UNAVAILABLE,
                }
            }
            Self::Silent => UNAVAILABLE,
            Self::Scratch(_) => "the data directory cannot hold the file; its disk may be full",
            Self::Document(_) | Self::Abandoned => "the server failed; its log says why",
        }
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        Self::Database(Arc::new(error))
    }
}

impl From<std::io::Error> for StoreError {
    fn from(error: std::io::Error) -> Self {
        Self::Scratch(Arc::new(error))
    }
}

impl From<serde_json::Error> for StoreError {
    fn from(error: serde_json::Error) -> Self {
        // The full message can quote the document, and so its authInfo.
        Self::Document(format!("{:?} error at column {}", error.classify(), error.column()))
    }
}

type Result<T, E = StoreError> = std::result::Result<T, E>;

pub struct Store {
    pool: Pool,
    writer: Writer,
    /// An in-memory database lasts as long as one connection to it does.
    _keeper: Option<tokio::sync::Mutex<sqlx::SqliteConnection>>,
}

impl Store {
    pub async fn read(&self) -> Result<Conn> {
        self.pool.acquire().await
    }

    /// Runs `work` under the write lock. It is committed if it returns `Ok` and undone if not,
    /// and either has happened by the time this returns. Dropping the future does not stop it.
    pub async fn write<T, E, F>(&self, work: F) -> Result<T, E>
    where
        F: for<'t> FnOnce(&'t mut Tx) -> Work<'t, Result<T, E>> + Send + 'static,
        T: Send + 'static,
        E: From<StoreError> + Send + 'static,
    {
        self.writer.submit(work).await
    }

    pub fn is_behind_transaction_pooler(&self) -> bool {
        self.pool.is_pooled()
    }

    /// Frees the locks of any server that has stalled in the middle of a write, which is then undone.
    pub async fn evict_stalled(&self) -> Result<()> {
        if self.pool.is_postgres() && self.read().await?.row(postgres::EVICT_STALLED, &[]).await?.is_some() {
            tracing::warn!("another server stalled in the middle of a write, and its connection was ended");
        }
        Ok(())
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}
