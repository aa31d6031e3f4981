//! A registrar's command that waits for the registry's review (RFC 5731 §3.3).

use serde::{Deserialize, Serialize};

use crate::model::{
    command::Command,
    value::{status::Status, text::TrId, time::Time},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Review {
    /// Of the command that was answered 1001, for the panData.
    pub trid: TrId,
    /// When the clock decides, unless the operator has.
    pub until: Time,
    /// The update or renew that has yet to run. A create has run, and a rejection undoes it.
    pub waiting: Option<Box<Command>>,
    /// The period of a create, which is paid for when it is approved.
    pub months: u32,
}

impl Review {
    pub fn status(&self) -> Status {
        match self.waiting.as_deref() {
            None => Status::PendingCreate,
            Some(Command::Renew { .. }) => Status::PendingRenew,
            Some(_) => Status::PendingUpdate,
        }
    }
}
