//! Connecting to a database and bringing its schema up to date.

use std::{fmt, path::PathBuf, str::FromStr};

use sqlx::{Connection, Executor, Row, postgres::PgConnectOptions};

use super::{
    driver::Source,
    handle::Store,
    migrations::{self, migrator},
    open_error::OpenError,
    pool::Pool,
    postgres::{
        schema,
        source::{POSTGRES_WAIT, Postgres},
    },
    sqlite::source::Sqlite,
    writers::Writers,
};

/// With fewer connections, commands need them all.
const FEWEST_TO_LISTEN: usize = 4;

#[derive(Clone)]
pub enum Location {
    Memory,
    Sqlite(PathBuf),
    /// With a name, the tables are in a schema of their own, beside the one that the options lead to.
    Postgres(Box<PgConnectOptions>, Option<String>),
}

impl Location {
    /// A further store that is kept next to this one: another file, or another schema.
    pub fn beside(&self, name: &str) -> Self {
        match self {
            Self::Memory => Self::Memory,
            Self::Sqlite(path) => {
                let mut file = path.file_stem().unwrap_or_default().to_owned();
                file.push(format!("-{name}"));
                if let Some(ending) = path.extension() {
                    file.push(".");
                    file.push(ending);
                }
                Self::Sqlite(path.with_file_name(file))
            }
            Self::Postgres(options, _) => Self::Postgres(options.clone(), Some(name.to_owned())),
        }
    }
}

impl FromStr for Location {
    type Err = String;

    /// The error never quotes the URL, which may hold a password.
    fn from_str(url: &str) -> Result<Self, String> {
        match url.split_once(':') {
            None if url == "memory" => Ok(Self::Memory),

            Some(("sqlite", rest)) => {
                let path = rest.trim_start_matches("//").split('?').next().unwrap_or_default();
                match percent_encoding::percent_decode_str(path).decode_utf8() {
                    Ok(path) if path == ":memory:" => Ok(Self::Memory),
                    Ok(path) if !path.is_empty() => Ok(Self::Sqlite((*path).into())),
                    _ => Err("the database URL is not of the form sqlite:PATH".into()),
                }
            }
            Some(("postgres" | "postgresql", _)) => match url.parse() {
                Ok(options) => Ok(Self::Postgres(Box::new(options), None)),
                Err(_) => {
                    Err("the database URL is not of the form postgres://USER:PASSWORD@HOST:PORT/NAME".into())
                }
            },
            _ => Err("the database must be `memory`, a postgres:// URL or sqlite:PATH".into()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory => f.write_str("SQLite in memory"),
            Self::Sqlite(path) => write!(f, "SQLite at {}", path.display()),
            Self::Postgres(options, schema) => {
                let name = options.get_database().unwrap_or(options.get_username());
                write!(f, "Postgres at {}:{}/{name}", options.get_host(), options.get_port())?;
                schema.iter().try_for_each(|name| write!(f, ", in the schema for {name}"))
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// A commit is on disk before it is answered.
    pub durable: bool,
    /// To Postgres, at most.
    pub connections: usize,
    /// Postgres is known to be behind a transaction pooler, and need not be probed.
    pub is_pooled: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { durable: true, connections: 12, is_pooled: false }
    }
}

impl Store {
    pub async fn open(location: &Location, settings: Settings) -> Result<Self, OpenError> {
        let (source, connections) = match location {
            Location::Postgres(options, schema) => {
                let postgres = postgres(options, schema.as_deref(), settings).await?;
                let connections = settings.connections - usize::from(postgres.listens);
                (Source::Postgres(postgres.into()), connections)
            }
            Location::Sqlite(path) => {
                let file = path.clone();
                let migrated = tokio::task::spawn_blocking(move || migrations::migrate_sqlite(&file)).await;
                migrated.map_err(|error| OpenError::Other(error.to_string()))??;
                (Source::Sqlite(Sqlite::File { path: path.clone(), durable: settings.durable }), 4)
            }
            Location::Memory => (Source::Sqlite(Sqlite::Memory), 1),
        };
        let pool = Pool::new(source, connections).map_err(|error| OpenError::Other(error.to_string()))?;
        Ok(Self { writers: Writers::new(pool, connections).into(), deliveries: Default::default() })
    }
}

async fn postgres(
    options: &PgConnectOptions,
    schema: Option<&str>,
    settings: Settings,
) -> Result<Postgres, OpenError> {
    let mut postgres = Postgres::new(options, settings.durable);
    let reach = async {
        let mut first = postgres.dial().await?;
        let encoding: String = first.fetch_one("SHOW server_encoding").await?.try_get(0)?;
        // SQL_ASCII converts nothing, and so keeps UTF-8 as it is.
        if !matches!(&*encoding, "UTF8" | "SQL_ASCII") {
            return Err(OpenError::Encoding(encoding));
        }
        if settings.is_pooled || postgres.shares_sessions(&mut first).await? {
            postgres = postgres.clone().pooled();
            std::mem::replace(&mut first, postgres.dial().await?).close().await?;
        }
        Ok(first)
    };
    let mut first = tokio::time::timeout(POSTGRES_WAIT, reach).await.map_err(|_| OpenError::Silent)??;
    // One transaction keeps to one session behind any pooler, and its lock ends with it.
    let mut migration = first.begin().await?;
    let lock = "SET LOCAL idle_in_transaction_session_timeout = '10s';
        SELECT pg_advisory_xact_lock(hashtext('epp-sandbox ' || coalesce(current_schema(), '')))";
    migration.execute(lock).await?;
    if let Some(name) = schema {
        postgres.search_path = Some(schema::enter(&mut migration, name).await?);
    }
    // With `run`, the compiler cannot prove that this future may move between threads.
    migrator(migrations::POSTGRES).set_locking(false).run_direct(None, &mut *migration, false).await?;
    let space = "SELECT 'registry'::regclass::oid::bigint % 2147483647 + 1";
    postgres.lock_space = migration.fetch_one(space).await?.try_get(0)?;
    migration.commit().await?;
    first.close().await?;
    postgres.listens = !postgres.is_pooled && settings.connections >= FEWEST_TO_LISTEN;
    Ok(postgres)
}
