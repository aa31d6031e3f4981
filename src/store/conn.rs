//! One connection type over both drivers, so that a query is written once.

use std::sync::Arc;

use deadpool::managed::Object;
use serde::de::DeserializeOwned;
use sqlx::{AssertSqlSafe, Executor, Postgres, Row as _, Sqlite, postgres::PgRow, sqlite::SqliteRow};

use super::{
    batch::{Batch, Statement, Value, values},
    driver::{Driver, STATEMENT_WAIT, Source},
    error::{Result, StoreError},
};
use crate::model::value::page::Page;

pub(super) use super::batch::Arg;

pub struct Conn {
    link: Object<Source>,
    /// What each transaction must set, behind a transaction pooler.
    local_settings: Option<Arc<str>>,
    pub(super) batch: Batch,
    /// Stays set if a query is dropped half way.
    is_busy: bool,
    /// Set from before a transaction begins until it has ended.
    pub(super) in_transaction: bool,
    /// The first statement that failed. Nothing is sent after it.
    pub(super) failure: Option<StoreError>,
}

pub(super) fn int(value: i64) -> Arg<'static> {
    Arg::Int(Some(value))
}

pub(super) fn text(value: &str) -> Arg<'_> {
    Arg::Text(Some(value))
}

/// The `LIMIT` for a page of `limit` items, with the one more that tells if another page follows.
pub(super) fn page_limit(limit: usize) -> Arg<'static> {
    int(i64::try_from(limit).unwrap_or(i64::MAX).saturating_add(1))
}

pub(super) enum Row {
    Postgres(PgRow),
    Sqlite(SqliteRow),
}

impl Row {
    pub fn get<'r, T>(&'r self, column: usize) -> Result<T>
    where
        T: sqlx::Decode<'r, Postgres> + sqlx::Type<Postgres> + sqlx::Decode<'r, Sqlite> + sqlx::Type<Sqlite>,
    {
        Ok(match self {
            Self::Postgres(row) => row.try_get(column)?,
            Self::Sqlite(row) => row.try_get(column)?,
        })
    }

    pub fn document<T: DeserializeOwned>(&self, column: usize) -> Result<T> {
        Ok(serde_json::from_str(self.get(column)?)?)
    }
}

impl Driver {
    /// The text is joined from literals of this module's own, and every value is bound.
    async fn fetch(&mut self, Statement { sql, values }: Statement) -> sqlx::Result<Vec<Row>> {
        macro_rules! bound {
            () => {
                values.into_iter().fold(sqlx::query(AssertSqlSafe(sql)), |query, value| match value {
                    Value::Int(value) => query.bind(value),
                    Value::Text(value) => query.bind(value),
                })
            };
        }
        Ok(match self {
            Self::Sqlite(conn) => bound!().fetch_all(conn).await?.into_iter().map(Row::Sqlite).collect(),
            // Postgres takes several statements at once only if they are not prepared.
            Self::Postgres(conn) if values.is_empty() && sql.contains(';') => {
                conn.fetch_all(AssertSqlSafe(sql)).await?.into_iter().map(Row::Postgres).collect()
            }
            Self::Postgres(conn) => bound!().fetch_all(conn).await?.into_iter().map(Row::Postgres).collect(),
        })
    }
}

impl Conn {
    pub(super) fn new(link: Object<Source>, local_settings: Option<Arc<str>>) -> Self {
        Self {
            link,
            local_settings,
            batch: Batch::default(),
            is_busy: false,
            in_transaction: false,
            failure: None,
        }
    }

    fn is_postgres(&self) -> bool {
        matches!(*self.link, Some(Driver::Postgres(_)))
    }

    /// Picks the statement for the store in use, where the dialects differ.
    pub(super) fn dialect(&self, postgres: &'static str, sqlite: &'static str) -> &'static str {
        if self.is_postgres() { postgres } else { sqlite }
    }

    /// Starts a transaction with `begin`, and runs `first` in the same round trip.
    pub(super) async fn begin(&mut self, begin: &'static str, first: &'static str) -> Result<Vec<Row>> {
        self.in_transaction = true;
        let sql = format!("{begin}; {} {first}", self.local_settings.as_deref().unwrap_or_default());
        self.transmit(Statement { sql, values: Vec::new() }).await
    }

    pub(super) async fn end(&mut self, commit: bool) -> Result<()> {
        self.batch.control(if commit { "COMMIT" } else { "ROLLBACK" });
        self.flush().await?;
        self.in_transaction = false;
        Ok(())
    }

    /// A statement takes two exchanges, and only a transaction keeps a pooler from parting them.
    async fn send(&mut self, statement: Statement) -> Result<Vec<Row>> {
        if self.local_settings.is_none() || self.in_transaction {
            return self.transmit(statement).await;
        }
        self.begin("BEGIN", "").await?;
        let rows = self.transmit(statement).await?;
        self.transmit(Statement { sql: "COMMIT;".into(), values: Vec::new() }).await?;
        self.in_transaction = false;
        Ok(rows)
    }

    async fn transmit(&mut self, statement: Statement) -> Result<Vec<Row>> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        // SQLite has a time limit of its own for locks, and cannot fall silent.
        let has_limit = self.is_postgres();
        self.is_busy = true;
        let fetch = Option::as_mut(&mut self.link).ok_or(StoreError::Abandoned)?.fetch(statement);
        let outcome = match has_limit {
            true => tokio::time::timeout(STATEMENT_WAIT, fetch).await.map_err(|_| StoreError::Silent),
            false => Ok(fetch.await),
        };
        let outcome = outcome.and_then(|rows| Ok(rows?));
        self.is_busy = false;
        outcome.map_err(|error| self.failure.insert(error).clone())
    }

    /// Sends the statements that wait.
    pub(super) async fn flush(&mut self) -> Result<()> {
        let statements = if self.is_postgres() {
            self.batch.take_for_postgres()
        } else {
            vec![self.batch.take_for_sqlite()]
        };
        for statement in statements.into_iter().filter(|statement| !statement.sql.is_empty()) {
            self.send(statement).await?;
        }
        Ok(())
    }

    pub(super) async fn rows(&mut self, sql: &'static str, args: &[Arg<'_>]) -> Result<Vec<Row>> {
        let mut statement = Statement::default();
        match (self.batch.bears_on(sql), self.is_postgres()) {
            (true, true) => self.flush().await?,
            (true, false) => statement = self.batch.take_for_sqlite(),
            (false, _) => {}
        }
        statement.append(sql, values(args));
        self.send(statement).await
    }

    pub(super) async fn row(&mut self, sql: &'static str, args: &[Arg<'_>]) -> Result<Option<Row>> {
        Ok(self.rows(sql, args).await?.pop())
    }

    /// The JSON document in the first column of the only row.
    pub(super) async fn document<T: DeserializeOwned>(
        &mut self,
        sql: &'static str,
        args: &[Arg<'_>],
    ) -> Result<Option<T>> {
        self.row(sql, args).await?.map(|row| row.document(0)).transpose()
    }

    /// A page of rows that are a number and a document.
    pub(super) async fn numbered<T: DeserializeOwned>(
        &mut self,
        sql: &'static str,
        args: &[Arg<'_>],
        limit: usize,
    ) -> Result<Page<(i64, T)>> {
        let rows = self.rows(sql, args).await?;
        let items = rows.iter().map(|row| Ok((row.get(0)?, row.document(1)?))).collect::<Result<_>>()?;
        Ok(Page::new(items, limit, |(id, _)| id.to_string()))
    }
}

impl Drop for Conn {
    /// Closing a connection in an unknown state also ends its transaction, and frees the write lock.
    fn drop(&mut self) {
        if self.is_busy || self.in_transaction || self.failure.is_some() {
            *self.link = None;
        }
    }
}
