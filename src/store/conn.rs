//! One connection type over both drivers, so that a query is written once.

use deadpool::managed::Object;
use serde::de::DeserializeOwned;

use super::{
    driver::{Driver, Source},
    error::{Result, STATEMENT_WAIT, StoreError},
    postgres::{locks::Locks, session::Session},
    sqlite::{link::SqliteLink, object_cache::ObjectCache},
    statement::{LockRequest, Read, Write},
    value::{Row, Value},
};
use crate::model::{
    object::record::{self, Data},
    value::page::Page,
};

pub struct Conn {
    link: Object<Source>,
    /// It stays empty on SQLite, where each statement runs at once.
    pub(super) session: Session,
    /// Stays set if a statement is dropped half way.
    is_busy: bool,
    /// The first statement that failed. Nothing is sent after it.
    pub(super) failure: Option<StoreError>,
}

/// Does one thing in the way of the store in use, and notes a failure. Postgres can fall silent, so
/// it has a time limit.
macro_rules! on_either {
    ($conn:ident, |$session:ident, $link:ident| $postgres:expr, $sqlite:expr) => {{
        if let Some(failure) = &$conn.failure {
            return Err(failure.clone());
        }
        let ($session, outcome);
        ($session, $conn.is_busy) = (&mut $conn.session, true);
        outcome = match &mut *$conn.link {
            Driver::Postgres($link) => tokio::time::timeout(STATEMENT_WAIT, Box::pin($postgres))
                .await
                .unwrap_or(Err(StoreError::Silent)),
            Driver::Sqlite($link) => $sqlite,
            Driver::Closed => Err(StoreError::Abandoned),
        };
        $conn.is_busy = false;
        outcome.map_err(|error| $conn.failure.insert(error).clone())
    }};
}

impl Conn {
    pub(super) fn new(link: Object<Source>, session: Session) -> Self {
        Self { link, session, is_busy: false, failure: None }
    }

    /// Picks the statement for the store in use, where the dialects differ.
    pub(super) fn dialect<T>(&self, postgres: T, sqlite: T) -> T {
        if matches!(*self.link, Driver::Postgres(_)) { postgres } else { sqlite }
    }

    /// Whether it is a concurrent writer.
    pub(super) fn is_concurrent(&self) -> bool {
        self.session.locks.is_some()
    }

    /// From here on, every read is of this one moment. Writers go on meanwhile.
    pub async fn begin_repeatable_read(&mut self) -> Result<()> {
        const FIRST: &str = "SELECT 1 FROM registry";
        on_either!(
            self,
            |session, link| session.begin(link, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", FIRST),
            link.begin_reading().and_then(|()| link.run(FIRST, &[]))
        )
        .map(drop)
    }

    pub async fn end_repeatable_read(mut self) -> Result<()> {
        self.end(false).await
    }

    /// Waits until no other writer runs, and then gives the counters. The query reads them from their table.
    pub(super) async fn begin_exclusive(&mut self, counters: &str) -> Result<Vec<Row>> {
        on_either!(self, |session, link| session.begin_exclusive(link, counters), {
            link.begin_writing().and_then(|()| match &link.counters {
                Some(row) => Ok(vec![row.clone()]),
                None => link.run(counters, &[]),
            })
        })
    }

    pub(super) fn in_memory(&mut self) -> Option<&mut SqliteLink> {
        match &mut *self.link {
            Driver::Sqlite(link) if link.is_in_memory() => Some(link),
            _ => None,
        }
    }

    pub(super) async fn begin_concurrent(
        &mut self,
        locks: Locks,
        reads: &[Read<'static>],
    ) -> Result<Vec<Vec<Row>>> {
        on_either!(self, |session, link| session.begin_concurrent(link, locks, reads), {
            let _ = link;
            Err(StoreError::Abandoned)
        })
    }

    pub(super) async fn end(&mut self, commit: bool) -> Result<()> {
        on_either!(self, |session, link| session.end(link, commit), {
            if commit { link.commit() } else { link.roll_back() }
        })
    }

    pub(super) fn savepoint(&mut self) {
        self.session.savepoint();
        self.on_sqlite(SqliteLink::savepoint);
    }

    pub(super) fn end_savepoint(&mut self, keep: bool) -> Result<()> {
        self.session.end_savepoint(keep);
        self.on_sqlite(|link| link.end_savepoint(keep));
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn on_sqlite(&mut self, step: impl FnOnce(&mut SqliteLink) -> Result<()>) {
        if let (Driver::Sqlite(link), None) = (&mut *self.link, &self.failure) {
            self.failure = step(link).err();
        }
    }

    /// Says whether the lock is new. A writer that is exclusive has everything already.
    pub(super) async fn request_lock(&mut self, lock: LockRequest<'_>) -> Result<bool> {
        on_either!(self, |session, link| session.request_lock(link, lock), {
            let _ = link;
            Ok(false)
        })
    }

    pub(super) async fn read(&mut self, read: Read<'_>) -> Result<Vec<Row>> {
        debug_assert!(read.is_rightly_declared(), "wrongly declared: {}", read.sql);
        on_either!(self, |session, link| session.read(link, read), link.fetch(read.sql, &read.args).await)
    }

    /// The statement may be sent later, and its failure then fails the whole transaction.
    pub(super) async fn write(&mut self, lock: LockRequest<'_>, write: Write) -> Result<()> {
        debug_assert!(write.is_rightly_declared(lock), "wrongly declared: {}", write.sql);
        on_either!(self, |session, link| session.write(link, lock, write), link.write(write).await)
    }

    /// A statement that has not said what it touches, so that a writer must be exclusive for it.
    pub(super) async fn rows(&mut self, sql: &'static str, args: Vec<Value>) -> Result<Vec<Row>> {
        on_either!(self, |session, link| session.fetch(link, sql, args), link.fetch(sql, &args).await)
    }

    /// As `rows`, for a statement that may go through a whole table.
    pub(super) async fn scan(&mut self, sql: &'static str, args: Vec<Value>) -> Result<Vec<Row>> {
        on_either!(self, |session, link| session.fetch(link, sql, args), link.scan(sql, &args))
    }

    pub(super) async fn row(&mut self, sql: &'static str, args: Vec<Value>) -> Result<Option<Row>> {
        Ok(self.rows(sql, args).await?.pop())
    }

    /// The JSON document in the first column of the only row.
    pub(super) async fn document<T: DeserializeOwned>(&mut self, read: Read<'_>) -> Result<Option<T>> {
        self.read(read).await?.first().map(|row| row.document(0)).transpose()
    }

    /// Postgres has none. To learn that no other server has written would take as long as to read the object.
    pub(super) fn object_cache(&mut self) -> Option<&mut ObjectCache> {
        if let Driver::Sqlite(link) = &mut *self.link { Some(&mut link.objects) } else { None }
    }

    pub(super) fn cached<T: Data>(&mut self, name: &str) -> Result<Option<record::Object<T>>> {
        let (Driver::Sqlite(link), None) = (&mut *self.link, &self.failure) else { return Ok(None) };
        link.cached(name).map_err(|error| self.failure.insert(error).clone())
    }

    /// A page of rows that are a number and a document.
    pub(super) async fn numbered<T: DeserializeOwned>(
        &mut self,
        sql: &'static str,
        args: Vec<Value>,
        limit: usize,
    ) -> Result<Page<(i64, T)>> {
        let rows = self.rows(sql, args).await?;
        let items = rows.iter().map(|row| Ok((row.int(0)?, row.document(1)?))).collect::<Result<_>>()?;
        Ok(Page::new(items, limit, |(id, _)| id.to_string()))
    }
}

impl Drop for Conn {
    /// Closing a connection in an unknown state also ends its transaction, and frees its locks.
    fn drop(&mut self) {
        let is_unsound = match &mut *self.link {
            Driver::Sqlite(link) => link.roll_back().is_err(),
            _ => self.is_busy || self.session.holds_anything() || self.failure.is_some(),
        };
        if is_unsound {
            *self.link = Driver::Closed;
        }
    }
}
