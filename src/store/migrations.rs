//! The schema's migrations, oldest first. A released one is never edited.

use std::{fs::File, path::Path};

use rusqlite::{Connection, OptionalExtension, TransactionBehavior};
use sqlx::{
    SqlStr,
    migrate::{MigrateError, Migration, MigrationType, Migrator},
};

use super::{error::STATEMENT_WAIT, open_error::OpenError};

/// Each has a description and its statements.
type Migrations = [(&'static str, &'static str); 2];

pub(super) const POSTGRES: Migrations = [
    ("registry", include_str!("../../migrations/postgres/0001_registry.sql")),
    ("second format", include_str!("../../migrations/postgres/0002_second_format.sql")),
];

pub(super) const SQLITE: Migrations = [
    ("registry", include_str!("../../migrations/sqlite/0001_registry.sql")),
    ("second format", include_str!("../../migrations/sqlite/0002_second_format.sql")),
];

/// `sqlx::migrate!` would do the same, at the price of building sqlx twice.
pub(super) fn migrator(migrations: Migrations) -> Migrator {
    let migration = |(version, (description, sql)): (i64, (&'static str, &'static str))| {
        Migration::new(version, description.into(), MigrationType::Simple, SqlStr::from_static(sql), false)
    };
    Migrator::with_migrations((1..).zip(migrations).map(migration).collect())
}

/// The table in which sqlx notes what has run. Every release keeps it in this form.
const APPLIED: &str = "CREATE TABLE IF NOT EXISTS _sqlx_migrations (
    version BIGINT PRIMARY KEY, description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL, checksum BLOB NOT NULL, execution_time BIGINT NOT NULL)";

/// SQLite's own locks do not keep two first starts apart. The lock is on the folder, since closing
/// another handle on the file would drop SQLite's. Where a folder cannot be locked, there is no turn.
fn turn_to_migrate(file: &Path) -> Option<File> {
    let folder = File::open(std::path::absolute(file).ok()?.parent()?).ok()?;
    folder.lock().ok().map(|()| folder)
}

pub(super) fn migrate_sqlite(path: &Path) -> Result<(), OpenError> {
    let _turn = turn_to_migrate(path);
    let mut connection = Connection::open(path)?;
    connection.busy_timeout(STATEMENT_WAIT)?;
    connection.pragma_update(None, "fullfsync", true)?;
    connection.pragma_update(None, "journal_mode", "wal")?;
    let tx = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    tx.execute_batch(APPLIED)?;
    let migrator = migrator(SQLITE);
    let last = migrator.iter().map(|migration| migration.version).max();
    let newer = "SELECT min(version) FROM _sqlx_migrations WHERE version > ?1";
    if let Some(version) = tx.query_row(newer, [last], |row| row.get(0))? {
        return Err(OpenError::Newer(version));
    }
    for Migration { version, description, sql, checksum, .. } in migrator.iter() {
        let find = "SELECT checksum FROM _sqlx_migrations WHERE version = ?1";
        match tx.query_row(find, [version], |row| row.get::<_, Vec<u8>>(0)).optional()? {
            Some(stored) if stored == **checksum => {}
            Some(_) => return Err(MigrateError::VersionMismatch(*version).into()),
            None => {
                tx.execute_batch(sql.as_str())?;
                let note =
                    "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
                    VALUES (?1, ?2, TRUE, ?3, 0)";
                tx.execute(note, (version, &**description, &**checksum))?;
            }
        }
    }
    Ok(tx.commit()?)
}
