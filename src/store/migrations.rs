//! The schema's migrations, oldest first. A released one is never edited.

use sqlx::{
    SqlStr,
    migrate::{Migration, MigrationType, Migrator},
};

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
