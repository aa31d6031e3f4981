//! Opening SQLite, in memory or on a file.

use std::path::PathBuf;

use rusqlite::{Connection, config::DbConfig};

use super::link::SqliteLink;
use crate::store::{
    error::{Result, STATEMENT_WAIT},
    migrations,
};

const PREPARED_STATEMENTS: usize = 96;
/// An import's write-ahead log is as large as the import, and is cut back to this.
const KEPT_LOG_BYTES: u32 = 64 << 20;

pub(in crate::store) enum Sqlite {
    /// It lasts as long as its one connection.
    Memory,
    File {
        path: PathBuf,
        durable: bool,
    },
}

impl Sqlite {
    pub fn connect(&self) -> Result<SqliteLink> {
        Ok(SqliteLink::new(self.open()?, matches!(self, Self::Memory)))
    }

    fn open(&self) -> Result<Connection> {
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
        // Otherwise SQLite compiles a statement anew for each set of values that could bear on its plan.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.set_prepared_statement_cache_capacity(PREPARED_STATEMENTS);
        Ok(connection)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statement_is_compiled_once_whatever_its_values() {
        let connection = Sqlite::Memory.open().unwrap();
        let mut statement =
            connection.prepare("SELECT id FROM messages WHERE registrar = $1 ORDER BY id LIMIT $2").unwrap();
        for values in [("ClientX", 1), ("ClientY", 2)] {
            assert_eq!(statement.exists(values), Ok(false));
        }
        assert_eq!(statement.get_status(rusqlite::StatementStatus::RePrepare), 0);
    }

    /// No client can see these settings, short of cutting the power.
    #[test]
    fn what_must_last_is_flushed_past_the_drives_cache() {
        let dir = tempfile::tempdir().unwrap();
        for durable in [true, false] {
            let connection = Sqlite::File { path: dir.path().join("a.sqlite"), durable }.open().unwrap();
            let is_on = |name| connection.pragma_query_value(None, name, |row| row.get(0));

            assert_eq!(is_on("fullfsync"), Ok(durable));
            assert_eq!(is_on("checkpoint_fullfsync"), Ok(true));
        }
    }
}
