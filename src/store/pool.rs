//! Open connections, kept for the next query.
//!
//! sqlx's own pool pings a connection each time that it comes back, which costs a query command
//! about as much as its query.

use std::{sync::Arc, time::Duration};

use deadpool::managed::{self, PoolError, QueueMode};
use sqlx::Connection;

use super::{
    conn::Conn,
    driver::{Driver, STATEMENT_WAIT, Source},
    error::{Result, StoreError},
    postgres::POSTGRES_WAIT,
};

#[derive(Clone)]
pub(super) struct Pool {
    links: managed::Pool<Source>,
    wait: Duration,
    /// What each transaction must set, behind a transaction pooler.
    local_settings: Option<Arc<str>>,
}

impl Pool {
    pub fn new(source: Source, size: usize) -> Result<Self, managed::BuildError> {
        let wait = if matches!(source, Source::Postgres(_)) { POSTGRES_WAIT } else { STATEMENT_WAIT };
        let local_settings = match &source {
            Source::Postgres(postgres) if postgres.is_pooled => Some(postgres.settings("LOCAL").into()),
            _ => None,
        };
        Ok(Self {
            local_settings,
            links: managed::Pool::builder(source).max_size(size).queue_mode(QueueMode::Lifo).build()?,
            wait,
        })
    }

    pub fn source(&self) -> &Source {
        self.links.manager()
    }

    pub fn is_postgres(&self) -> bool {
        matches!(self.links.manager(), Source::Postgres(_))
    }

    pub fn is_pooled(&self) -> bool {
        self.local_settings.is_some()
    }

    pub async fn acquire(&self) -> Result<Conn> {
        match tokio::time::timeout(self.wait, self.links.get()).await {
            Ok(Ok(link)) => Ok(Conn::new(link, self.local_settings.clone())),
            Ok(Err(PoolError::Backend(error))) => Err(error.into()),
            Ok(Err(_)) => Err(sqlx::Error::PoolClosed.into()),
            Err(_) => Err(StoreError::Silent),
        }
    }

    /// Closing the last connection to an SQLite file also folds its write-ahead log into it.
    pub async fn close(&self) {
        let idle = self.links.retain(|_, _| false).removed;
        self.links.close();
        for driver in idle.into_iter().flatten() {
            // All that was answered is committed, so a failure here loses nothing.
            let _ = match driver {
                Driver::Postgres(connection) => connection.close().await,
                Driver::Sqlite(connection) => connection.close().await,
            };
        }
    }
}
