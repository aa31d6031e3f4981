//! Open connections, kept for the next query.
//!
//! sqlx's own pool pings a connection each time that it comes back, which costs a query command
//! about as much as its query.

use std::sync::Arc;

use deadpool::managed::{self, PoolError, QueueMode};

use super::{
    conn::Conn,
    driver::{Driver, Source},
    error::{Result, STATEMENT_WAIT, StoreError},
    postgres::{
        session::Session,
        source::{POSTGRES_WAIT, Postgres},
    },
};

pub(super) struct Pool {
    links: managed::Pool<Source>,
    /// What each transaction must set, behind a transaction pooler.
    local_settings: Option<Arc<str>>,
}

impl Pool {
    pub fn new(source: Source, size: usize) -> Result<Self, managed::BuildError> {
        let local_settings = match &source {
            Source::Postgres(postgres) if postgres.is_pooled => Some(postgres.settings("LOCAL").into()),
            _ => None,
        };
        let links = managed::Pool::builder(source).max_size(size).queue_mode(QueueMode::Lifo).build()?;
        Ok(Self { links, local_settings })
    }

    pub fn postgres(&self) -> Option<&Postgres> {
        if let Source::Postgres(postgres) = self.links.manager() { Some(postgres) } else { None }
    }

    pub async fn acquire(&self) -> Result<Conn> {
        let (wait, space) = self.postgres().map_or((STATEMENT_WAIT, 0), |it| (POSTGRES_WAIT, it.lock_space));
        match tokio::time::timeout(wait, self.links.get()).await {
            Ok(Ok(link)) => Ok(Conn::new(link, Session::new(self.local_settings.clone(), space))),
            Ok(Err(PoolError::Backend(error))) => Err(error),
            Ok(Err(_)) => Err(sqlx::Error::PoolClosed.into()),
            Err(_) => Err(StoreError::Silent),
        }
    }

    /// Closing the last connection to an SQLite file also folds its write-ahead log into it.
    pub async fn close(&self) {
        let idle = self.links.retain(|_, _| false).removed;
        self.links.close();
        for driver in idle {
            if let Driver::Postgres(link) = driver {
                // All that was answered is committed, so a failure here loses nothing.
                let _ = link.close().await;
            }
        }
    }
}
