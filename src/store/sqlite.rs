//! SQLite, whose statements run in the thread that has the command.
//!
//! Nothing here may hold other sessions up. A run of statements gives way to them twice a
//! millisecond, and before a statement that is likely to take longer, they are moved to another thread.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use rusqlite::{Connection, ErrorCode, types::ValueRef};
use tokio::runtime::{Handle, RuntimeFlavor};

use super::{
    error::{Result, STATEMENT_WAIT},
    migrations,
    parsed::ParsedDocuments,
    value::{Row, Value},
};

const TURN: Duration = Duration::from_micros(500);
/// To commit or undo more rows than this takes longer than a turn.
const MANY_ROWS: u64 = 2000;
const PREPARED_STATEMENTS: usize = 96;
/// An import's write-ahead log is as large as the import, and is cut back to this.
const KEPT_LOG_BYTES: u32 = 64 << 20;

pub(super) enum Sqlite {
    /// It lasts as long as its one connection.
    Memory,
    File {
        path: PathBuf,
        durable: bool,
    },
}

impl Sqlite {
    pub fn connect(&self) -> Result<SqliteLink> {
        let connection = match self {
            Self::Memory => {
                let connection = Connection::open_in_memory()?;
                connection.execute_batch("PRAGMA temp_store = memory")?;
                migrations::SQLITE.iter().try_for_each(|(_, sql)| connection.execute_batch(sql))?;
                connection
            }
            Self::File { path, durable } => {
                let connection = Connection::open(path)?;
                connection.busy_timeout(STATEMENT_WAIT)?;
                connection.pragma_update(None, "synchronous", if *durable { "full" } else { "normal" })?;
                // On macOS a plain fsync stops at the drive's cache. A checkpoint must get past it even
                // where commits need not, or a power cut could corrupt the file. Other systems ignore both.
                connection.pragma_update(None, "fullfsync", durable)?;
                connection.pragma_update(None, "checkpoint_fullfsync", true)?;
                connection.pragma_update(None, "journal_size_limit", KEPT_LOG_BYTES)?;
                connection
            }
        };
        connection.set_prepared_statement_cache_capacity(PREPARED_STATEMENTS);
        Ok(SqliteLink {
            connection,
            commits_slowly: matches!(self, Self::File { .. }),
            since: Instant::now(),
            changed_before: 0,
            parsed: ParsedDocuments::default(),
        })
    }
}

pub(super) struct SqliteLink {
    connection: Connection,
    /// Its last commit took longer than a turn. On disk, the first is taken to.
    commits_slowly: bool,
    /// When other sessions last had their turn.
    since: Instant,
    /// How many rows it had changed when its transaction began.
    changed_before: u64,
    pub parsed: ParsedDocuments,
}

fn aside<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}

impl SqliteLink {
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
        self.changed_before = self.connection.total_changes();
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
    pub fn control(&mut self, sql: &str) -> Result<()> {
        if self.is_large() { self.scan(sql, &[]) } else { self.run(sql, &[]) }.map(drop)
    }

    /// Moving the other sessions wakes several threads, which is not worth it for a fast disk's flush.
    pub fn commit(&mut self) -> Result<()> {
        let commit = || {
            let started = Instant::now();
            self.run("COMMIT", &[]).map(|_| started.elapsed())
        };
        let took = if self.commits_slowly || self.is_large() { aside(commit) } else { commit() }?;
        self.commits_slowly = took > TURN;
        Ok(())
    }

    /// Some failures, such as a full disk, have ended the transaction already.
    pub fn roll_back(&mut self) -> Result<()> {
        if self.connection.is_autocommit() { Ok(()) } else { self.control("ROLLBACK") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No client can see these settings, short of cutting the power.
    #[test]
    fn what_must_last_is_flushed_past_the_drives_cache() {
        let dir = tempfile::tempdir().unwrap();
        for durable in [true, false] {
            let link = Sqlite::File { path: dir.path().join("a.sqlite"), durable }.connect().unwrap();
            let is_on = |name| link.connection.pragma_query_value(None, name, |row| row.get(0));

            assert_eq!(is_on("fullfsync"), Ok(durable));
            assert_eq!(is_on("checkpoint_fullfsync"), Ok(true));
        }
    }
}
