//! The open store.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use super::{
    conn::Conn,
    error::{Result, StoreError},
    postgres::source::EVICT_STALLED,
    prefetch::Prefetch,
    tx::Tx,
    unstoppable::Unstoppable,
    writers::{Concurrent, Work, Writers},
};
use crate::model::value::text::ClientId;

const EVICTION_INTERVAL: Duration = Duration::from_secs(3);

pub struct Store {
    pub(super) writers: Arc<Writers>,
    /// How often messages have been sent, by id, until that has been stored.
    pub(super) deliveries: Mutex<HashMap<i64, (ClientId, i64)>>,
}

impl Store {
    pub async fn read(&self) -> Result<Conn> {
        self.writers.pool.acquire().await
    }

    /// Runs `work` while no other writer does, on any server. It is committed if it returns `Ok` and
    /// undone if not, and either has happened by the time this returns. Dropping the future does not
    /// stop it.
    pub async fn write<T, E, F>(&self, work: F) -> Result<T, E>
    where
        F: for<'t> FnOnce(&'t mut Tx) -> Work<'t, Result<T, E>> + Send + 'static,
        T: Send + 'static,
        E: From<StoreError> + Send + 'static,
    {
        let writers = self.writers.clone();
        Unstoppable::new(async move { writers.exclusive(work).await }).await?
    }

    /// As `write`, but concurrently with other writers where the store can do that. `work` may then be undone and
    /// run again, so it must do nothing outside the store.
    pub async fn write_concurrently<T, E, F>(&self, prefetch: Prefetch, work: F) -> Result<T, E>
    where
        F: for<'t> FnOnce(&'t mut Tx) -> Work<'t, Result<T, E>> + Clone + Send + 'static,
        T: Send + 'static,
        E: From<StoreError> + Send + 'static,
    {
        if self.has_concurrent_writers() {
            let (writers, work) = (self.writers.clone(), work.clone());
            let run = Unstoppable::new(async move { writers.concurrent(prefetch, work).await });
            if let Concurrent::Done(outcome) = run.await? {
                return outcome;
            }
        }
        self.write(work).await
    }

    /// The locks for that are a session's, which a transaction pooler does not keep.
    pub fn has_concurrent_writers(&self) -> bool {
        self.is_shared() && !self.is_behind_transaction_pooler()
    }

    /// Whether other servers can have the same database.
    pub fn is_shared(&self) -> bool {
        self.writers.pool.postgres().is_some()
    }

    pub fn is_behind_transaction_pooler(&self) -> bool {
        self.writers.pool.postgres().is_some_and(|postgres| postgres.is_pooled)
    }

    /// Frees the locks of any server that stalls in the middle of a write, which is then undone. It never returns.
    pub async fn evict_stalled_writers(&self) {
        loop {
            tokio::time::sleep(EVICTION_INTERVAL).await;
            // The clock reports a store that cannot be reached.
            if self.is_shared()
                && let Ok(mut conn) = self.read().await
                && let Ok(Some(_)) = conn.row(EVICT_STALLED, Vec::new()).await
            {
                tracing::warn!(
                    "another server stalled in the middle of a write, and its connection was ended"
                );
            }
        }
    }

    pub async fn close(&self) {
        self.writers.pool.close().await;
    }
}
