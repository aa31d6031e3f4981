//! What a registrar who is logged in can ask of the registry.

use super::{
    change_request::ChangeRequestCommand,
    command::{Command, Query},
    value::text::ChangeRequestId,
};

#[derive(Debug)]
pub enum Ask {
    Query(Query),
    Command(Box<Command>),
    Balance,
    CheckChangeRequests(Vec<ChangeRequestId>),
    ChangeRequestInfo(ChangeRequestId),
    ChangeRequest(ChangeRequestId, ChangeRequestCommand),
}

impl From<Command> for Ask {
    fn from(command: Command) -> Self {
        Self::Command(command.into())
    }
}
