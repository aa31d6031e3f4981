//! SQLite, whose statements run in the thread that has the command.
//!
//! Nothing here may hold other sessions up. A run of statements gives way to them twice a
//! millisecond, and before a statement that is likely to take longer, they are moved to another thread.

use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, types::ValueRef};
use tokio::runtime::{Handle, RuntimeFlavor};

use super::object_cache::ObjectCache;
use crate::{
    model::object::record::{Data, Object},
    store::{
        error::{Result, STATEMENT_WAIT},
        value::{Row, Value},
    },
};

const TURN: Duration = Duration::from_micros(500);
/// To commit or undo more rows than this takes longer than a turn.
const MANY_ROWS: u64 = 2000;

pub(in crate::store) struct SqliteLink {
    connection: Connection,
    /// Its last commit took longer than a turn. On disk, the first is taken to.
    commits_slowly: bool,
    /// When other sessions last had their turn.
    since: Instant,
    /// How many rows it had changed when its transaction began.
    changed_before: u64,
    /// It has begun a write transaction, and has neither committed nor undone it.
    is_writing: bool,
    pub objects: ObjectCache,
    /// SQLite's count of the other connections' commits, when it was last asked.
    data_version: Option<i64>,
    /// No other connection can commit before this transaction ends, and `objects` has missed no commit.
    is_up_to_date: bool,
    is_in_memory: bool,
}

fn aside<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}

impl SqliteLink {
    pub(super) fn new(connection: Connection, is_in_memory: bool) -> Self {
        Self {
            connection,
            commits_slowly: !is_in_memory,
            since: Instant::now(),
            changed_before: 0,
            is_writing: false,
            objects: ObjectCache::default(),
            data_version: None,
            is_up_to_date: false,
            is_in_memory,
        }
    }

    pub fn cached<T: Data>(&mut self, name: &str) -> Result<Option<Object<T>>> {
        if !self.is_in_memory && !self.is_up_to_date && self.objects.get::<T>(name).is_some() {
            let version = self.run("PRAGMA data_version", &[])?.pop().and_then(|row| row.maybe_int(0));
            if std::mem::replace(&mut self.data_version, version) != version {
                self.objects.clear();
            }
            self.is_up_to_date = !self.connection.is_autocommit();
        }
        Ok(self.objects.get(name).cloned())
    }

    pub fn start_turn(&mut self) {
        self.since = Instant::now();
    }

    /// For a statement that an index keeps short.
    pub async fn fetch(&mut self, sql: &str, args: &[Value]) -> Result<Vec<Row>> {
        if self.since.elapsed() > TURN {
            tokio::task::yield_now().await;
            self.start_turn();
        }
        self.run(sql, args)
    }

    /// For a statement that may go through a whole table.
    pub fn scan(&mut self, sql: &str, args: &[Value]) -> Result<Vec<Row>> {
        aside(|| self.run(sql, args))
    }

    pub fn run(&self, sql: &str, args: &[Value]) -> Result<Vec<Row>> {
        // The benchmark `counts` listens for this.
        tracing::trace!(name: "statement", sql);
        let mut statement = self.connection.prepare_cached(sql)?;
        for index in 1..=statement.parameter_count() {
            // SQLite numbers `$2` and `$1` in the order in which it meets them.
            let number =
                statement.parameter_name(index).and_then(|name| name.get(1..)?.parse::<usize>().ok());
            match number.and_then(|number| args.get(number.checked_sub(1)?)) {
                Some(Value::Int(value)) => statement.raw_bind_parameter(index, value)?,
                Some(Value::Text(value)) => statement.raw_bind_parameter(index, value)?,
                None => return Err(rusqlite::Error::InvalidParameterCount(args.len(), index).into()),
            }
        }
        let (columns, mut found) = (statement.column_count(), Vec::new());
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next()? {
            let value = |column| match row.get_ref(column)? {
                ValueRef::Integer(value) => Ok(Value::Int(Some(value))),
                _ => row.get(column).map(Value::Text),
            };
            found.push(Row((0..columns).map(value).collect::<Result<_, _>>()?));
        }
        Ok(found)
    }

    /// Takes the write lock, which another process may hold.
    pub fn begin(&mut self) -> Result<()> {
        (self.changed_before, self.is_writing) = (self.connection.total_changes(), true);
        self.connection.busy_timeout(Duration::ZERO)?;
        let first =
            self.connection.prepare_cached("BEGIN IMMEDIATE").and_then(|mut begin| begin.raw_execute());
        self.connection.busy_timeout(STATEMENT_WAIT)?;
        match first {
            Err(busy) if busy.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => {
                self.scan("BEGIN IMMEDIATE", &[]).map(drop)
            }
            first => Ok(first.map(drop)?),
        }
    }

    fn is_large(&self) -> bool {
        self.connection.total_changes() - self.changed_before > MANY_ROWS
    }

    /// For a statement that takes as long as the transaction is large.
    fn control(&mut self, sql: &str) -> Result<()> {
        if self.is_large() { self.scan(sql, &[]) } else { self.run(sql, &[]) }.map(drop)
    }

    /// Moving the other sessions wakes several threads, which is not worth it for a fast disk's flush.
    pub fn commit(&mut self) -> Result<()> {
        self.is_up_to_date = false;
        let commit = || {
            let started = Instant::now();
            self.run("COMMIT", &[]).map(|_| started.elapsed())
        };
        let took = if self.commits_slowly || self.is_large() { aside(commit) } else { commit() }?;
        (self.commits_slowly, self.is_writing) = (took > TURN, false);
        Ok(())
    }

    /// Some failures, such as a full disk, have ended the transaction already.
    pub fn roll_back(&mut self) -> Result<()> {
        self.is_up_to_date = false;
        if std::mem::take(&mut self.is_writing) && self.connection.total_changes() != self.changed_before {
            self.objects.clear();
        }
        if self.connection.is_autocommit() { Ok(()) } else { self.control("ROLLBACK") }
    }

    pub fn roll_back_to_savepoint(&mut self) -> Result<()> {
        self.objects.clear();
        self.control("ROLLBACK TO step")
    }
}
