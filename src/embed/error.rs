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

    pub(super) fn of_call(error: CallError) -> Self {
        match error {
            CallError::Refused { status, detail, .. } => Self { message: detail, status: Some(status) },
            unreachable => Self::other(unreachable),
        }
    }
}

pub(super) fn read<T: DeserializeOwned>(answer: Result<Value, CallError>) -> Result<T, Error> {
    serde_json::from_value(answer.map_err(Error::of_call)?).map_err(Error::other)
}
