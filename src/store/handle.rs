//! The open store.

use std::{collections::HashMap, sync::Mutex};

use super::{
    conn::Conn,
    error::{Result, StoreError},
    pool::Pool,
    postgres,
    tx::Tx,
    writer::{Work, Writer},
};
use crate::model::value::text::ClientId;

pub struct Store {
    pub(super) pool: Pool,
    pub(super) writer: Writer,
    /// How often messages have been sent, by id, until that has been stored.
    pub(super) deliveries: Mutex<HashMap<i64, (ClientId, i64)>>,
    /// An in-memory database lasts as long as one connection to it does.
    pub(super) _keeper: Option<tokio::sync::Mutex<sqlx::SqliteConnection>>,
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
