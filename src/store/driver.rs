//! Making a connection of either driver.

use std::time::Duration;

use deadpool::managed::{self, Metrics, RecycleError, RecycleResult};
use sqlx::{ConnectOptions, Connection, PgConnection, SqliteConnection, sqlite::SqliteConnectOptions};

use super::postgres::Postgres;

/// For a statement, which may be waiting for the write lock.
pub(super) const STATEMENT_WAIT: Duration = Duration::from_secs(60);

pub(super) enum Source {
    Postgres(Box<Postgres>),
    Sqlite(Box<SqliteConnectOptions>),
}

pub(super) enum Driver {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
}

impl managed::Manager for Source {
    /// `None` once its user has closed it.
    type Type = Option<Driver>;
    type Error = sqlx::Error;

    async fn create(&self) -> sqlx::Result<Option<Driver>> {
        let driver = match self {
            Self::Sqlite(options) => Driver::Sqlite(options.connect().await?),
            Self::Postgres(postgres) => Driver::Postgres(postgres.connect().await?),
        };
        Ok(Some(driver))
    }

    async fn recycle(&self, link: &mut Option<Driver>, metrics: &Metrics) -> RecycleResult<sqlx::Error> {
        match link {
            None => Err(RecycleError::message("it was closed")),
            // A busy connection was alive a moment ago; an idle one may have outlived its server.
            Some(Driver::Postgres(idle)) if metrics.last_used() > Duration::from_secs(1) => {
                Ok(idle.ping().await?)
            }
            Some(_) => Ok(()),
        }
    }
}
