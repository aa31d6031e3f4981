//! Making a connection of either driver.

use std::time::Duration;

use deadpool::managed::{self, Metrics, RecycleError, RecycleResult};

use super::{
    error::{Result, StoreError},
    postgres::{link::PostgresLink, source::Postgres},
    sqlite::{link::SqliteLink, source::Sqlite},
};

pub(super) enum Source {
    Postgres(Box<Postgres>),
    Sqlite(Sqlite),
}

/// Every future that holds a connection has room for this, so it is kept small.
pub(super) enum Driver {
    Postgres(Box<PostgresLink>),
    Sqlite(Box<SqliteLink>),
    /// Its user left it in an unknown state.
    Closed,
}

impl managed::Manager for Source {
    type Type = Driver;
    type Error = StoreError;

    async fn create(&self) -> Result<Driver> {
        Ok(match self {
            Self::Sqlite(sqlite) => Driver::Sqlite(sqlite.connect()?.into()),
            Self::Postgres(postgres) => {
                Driver::Postgres(PostgresLink::new(Box::pin(postgres.connect()).await?).into())
            }
        })
    }

    async fn recycle(&self, link: &mut Driver, metrics: &Metrics) -> RecycleResult<StoreError> {
        match link {
            Driver::Closed => return Err(RecycleError::message("it was closed")),
            // A busy connection was alive a moment ago; an idle one may have outlived its server.
            Driver::Postgres(idle) if metrics.last_used() > Duration::from_secs(1) => {
                Box::pin(idle.ping()).await.map_err(StoreError::from)?
            }
            Driver::Postgres(_) => {}
            Driver::Sqlite(link) => link.start_turn(),
        }
        Ok(())
    }
}
