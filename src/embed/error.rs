//! Why a call failed.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::admin::client::CallError;

/// Why the sandbox could not start, or refused a call.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    status: Option<u16>,
}

impl Error {
    /// The admin API's HTTP status, if it refused the call: 404, 409 or 422, for example.
    pub fn status(&self) -> Option<u16> {
        self.status
    }

    pub(super) fn other(error: impl Into<anyhow::Error>) -> Self {
        Self { message: format!("{:#}", error.into()), status: None }
    }
}

pub(super) fn read<T: DeserializeOwned>(answer: Result<Value, CallError>) -> Result<T, Error> {
    match answer {
        Ok(value) => serde_json::from_value(value).map_err(Error::other),
        Err(CallError::Refused { status, detail, .. }) => {
            Err(Error { message: detail, status: Some(status) })
        }
        Err(unreachable) => Err(Error::other(unreachable)),
    }
}
