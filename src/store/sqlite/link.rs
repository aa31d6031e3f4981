//! SQLite, whose statements run in the thread that has the command.
//!
//! Nothing here may hold other sessions up. A run of statements gives way to them twice a
//! millisecond, and before a statement that is likely to take longer, they are moved to another thread.

use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, types::ValueRef};
use tokio::runtime::{Handle, RuntimeFlavor};

use super::{object_cache::ObjectCache, redo_log::RedoLog};
use crate::{
    model::object::record::{Data, Object},
    store::{
        error::{Result, STATEMENT_WAIT},
        statement::Write,
        value::{Row, Value},
    },
};

const TURN: Duration = Duration::from_micros(500);
/// To commit or undo more rows than this takes longer than a turn.
const MANY_ROWS: u64 = 2000;
/// So does running this many writes again.
const MANY_WRITES: usize = 100;

pub(in crate::store) struct SqliteLink {
    connection: Connection,
    /// Its last commit took longer than a turn. On disk, the first is taken to.
    commits_slowly: bool,
    /// When other sessions last had their turn.
    since: Instant,
    transaction: Option<Transaction>,
    pub objects: ObjectCache,
    /// As SQLite last gave it. It differs once another connection has committed.
    data_version: Option<i64>,
    /// Only a store in memory has one.
    redo_log: Option<RedoLog>,
    /// A store in memory keeps its `registry` row here, from the first change on.
    pub counters: Option<Row>,
}

struct Transaction {
    /// How many rows the connection had changed when it began.
    changed_before: u64,
    /// The data version cannot change during a transaction, so it is asked for only once.
    has_asked_for_version: bool,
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
            transaction: None,
            objects: ObjectCache::default(),
            data_version: None,
            redo_log: is_in_memory.then(RedoLog::default),
            counters: None,
        }
    }

    pub fn is_in_memory(&self) -> bool {
        self.redo_log.is_some()
    }

    pub fn cached<T: Data>(&mut self, name: &str) -> Result<Option<Object<T>>> {
        let has_asked = self.transaction.as_ref().is_some_and(|it| it.has_asked_for_version);
        if !self.is_in_memory() && !has_asked && self.objects.get::<T>(name).is_some() {
            let version = self.run("PRAGMA data_version", &[])?.pop().and_then(|row| row.maybe_int(0));
            if std::mem::replace(&mut self.data_version, version) != version {
                self.objects.clear();
            }
            self.transaction.iter_mut().for_each(|it| it.has_asked_for_version = true);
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

    pub async fn write(&mut self, write: Write) -> Result<()> {
        self.fetch(write.sql, &write.args).await?;
        if let Some(log) = &mut self.redo_log {
            log.push(write, self.connection.changes());
        }
        Ok(())
    }

    /// For a statement that may go through a whole table.
    pub fn scan(&mut self, sql: &str, args: &[Value]) -> Result<Vec<Row>> {
        aside(|| self.run(sql, args))
    }

    pub fn run(&self, sql: &str, args: &[Value]) -> Result<Vec<Row>> {
        // The benchmark `counts` listens for this.
        tracing::trace!(name: "statement", sql);
        let mut statement = self.connection.prepare_cached(sql)?;
        debug_assert!(
            statement.readonly() || self.transaction.is_some() || !self.is_in_memory(),
            "the redo log would miss {sql}"
        );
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

    pub fn begin_reading(&mut self) -> Result<()> {
        let changed_before = self.connection.total_changes();
        self.transaction = Some(Transaction { changed_before, has_asked_for_version: false });
        if self.connection.is_autocommit() { self.run("BEGIN", &[]).map(drop) } else { Ok(()) }
    }

    /// Takes the write lock, which another process may hold.
    pub fn begin_writing(&mut self) -> Result<()> {
        if !self.is_in_memory() {
            self.connection.busy_timeout(Duration::ZERO)?;
            let first =
                self.connection.prepare_cached("BEGIN IMMEDIATE").and_then(|mut begin| begin.raw_execute());
            self.connection.busy_timeout(STATEMENT_WAIT)?;
            match first {
                Err(busy) if busy.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => {
                    drop(self.scan("BEGIN IMMEDIATE", &[])?)
                }
                first => drop(first?),
            }
        }
        self.begin_reading()
    }

    /// How many rows the transaction has changed.
    fn changed(&self) -> u64 {
        self.transaction.as_ref().map_or(0, |it| self.connection.total_changes() - it.changed_before)
    }

    /// For a statement that takes as long as the transaction is large.
    fn control(&mut self, sql: &str) -> Result<()> {
        if self.changed() > MANY_ROWS { self.scan(sql, &[]) } else { self.run(sql, &[]) }.map(drop)
    }

    pub fn savepoint(&mut self) -> Result<()> {
        self.redo_log.iter_mut().for_each(RedoLog::note_gap);
        self.run("SAVEPOINT step", &[]).map(drop)
    }

    pub fn end_savepoint(&mut self, keep: bool) -> Result<()> {
        if !keep {
            self.objects.clear();
            self.control("ROLLBACK TO step")?;
        }
        self.run("RELEASE step", &[]).map(drop)
    }

    pub fn commit(&mut self) -> Result<()> {
        let changed = self.changed();
        match &mut self.redo_log {
            Some(log) if log.accounts_for(changed) => log.commit(),
            _ => self.commit_in_sqlite()?,
        }
        self.transaction = None;
        Ok(())
    }

    /// Moving the other sessions wakes several threads, which is not worth it for a fast disk's flush.
    fn commit_in_sqlite(&mut self) -> Result<()> {
        let commit = || {
            let started = Instant::now();
            self.run("COMMIT", &[]).map(|_| started.elapsed())
        };
        let took = if self.commits_slowly || self.changed() > MANY_ROWS { aside(commit) } else { commit() }?;
        self.commits_slowly = took > TURN;
        self.redo_log.iter_mut().for_each(|log| *log = RedoLog::default());
        Ok(())
    }

    pub fn roll_back(&mut self) -> Result<()> {
        let changed = self.changed();
        // Some failures, such as a full disk, have ended the transaction already.
        let is_open = !self.connection.is_autocommit();
        let can_stay_open = changed == 0 && self.redo_log.as_ref().is_some_and(|log| log.accounts_for(0));
        if changed > 0 {
            self.objects.clear();
        }
        if !(is_open && can_stay_open) {
            if is_open {
                self.control("ROLLBACK")?;
            }
            self.redo()?;
        }
        self.transaction = None;
        Ok(())
    }

    /// If it fails, the log is kept for the next rollback.
    fn redo(&mut self) -> Result<()> {
        self.redo_log.iter_mut().for_each(RedoLog::note_gap);
        let writes = self.redo_log.as_ref().map_or(&[][..], RedoLog::committed);
        let redo = || {
            self.run("BEGIN", &[])?;
            writes.iter().try_for_each(|write| self.run(write.sql, &write.args).map(drop))?;
            self.run("COMMIT", &[]).map(drop)
        };
        match writes.len() {
            0 => {}
            1..MANY_WRITES => redo()?,
            _ => aside(redo)?,
        }
        self.redo_log.iter_mut().for_each(|log| *log = RedoLog::default());
        Ok(())
    }
}
