//! How the store fails.

use std::sync::Arc;

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    #[error("{0}")]
    Database(Arc<sqlx::Error>),
    #[error("the database does not answer")]
    Silent,
    #[error("a stored document cannot be read: {0}")]
    Document(String),
    #[error("a scratch file cannot be written or read: {0}")]
    Scratch(Arc<std::io::Error>),
    #[error("the transaction was abandoned")]
    Abandoned,
}

impl StoreError {
    /// What a client is told. The details, which can name the database, are for the log.
    pub fn summary(&self) -> &'static str {
        const UNAVAILABLE: &str = "the database is not available; try again";
        const SQLITE_FULL: &str = "13";
        const POSTGRES_FULL: &str = "53100";
        match self {
            Self::Database(error) => {
                match error.as_database_error().and_then(|error| error.code()).as_deref() {
                    Some(SQLITE_FULL | POSTGRES_FULL) => "the database's disk is full",
                    _ => UNAVAILABLE,
                }
            }
            Self::Silent => UNAVAILABLE,
            Self::Scratch(_) => "the data directory cannot hold the file; its disk may be full",
            Self::Document(_) | Self::Abandoned => "the server failed; its log says why",
        }
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        Self::Database(Arc::new(error))
    }
}

impl From<std::io::Error> for StoreError {
    fn from(error: std::io::Error) -> Self {
        Self::Scratch(Arc::new(error))
    }
}

impl From<serde_json::Error> for StoreError {
    fn from(error: serde_json::Error) -> Self {
        // The full message can quote the document, and so its authInfo.
        Self::Document(format!("{:?} error at column {}", error.classify(), error.column()))
    }
}

pub(super) type Result<T, E = StoreError> = std::result::Result<T, E>;
