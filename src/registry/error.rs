//! Why an operation did not happen.

use crate::{
    model::value::{
        refusal::{Code, Refusal},
        text::ClientId,
    },
    store::StoreError,
};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Store(error.into())
    }
}

impl Error {
    /// Rewords a refusal, and leaves a failure of the store as it is.
    pub fn map_refusal(self, reword: impl FnOnce(Refusal) -> Refusal) -> Self {
        match self {
            Self::Refused(refusal) => Self::Refused(reword(refusal)),
            failure @ Self::Store(_) => failure,
        }
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

pub fn unknown_registrar(id: &ClientId) -> Refusal {
    Code::NotFound.because(format!("registrar {id} does not exist"))
}
