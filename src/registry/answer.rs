//! From what a registrar asks to the operation that answers it.

use super::{error::Result, handle::Registry};
use crate::model::{
    actor::Actor,
    ask::Ask,
    outcome::Outcome,
    value::text::{ClientId, TrId},
};

impl Registry {
    pub async fn answer(&self, client: &ClientId, trid: &TrId, ask: Ask) -> Result<Outcome> {
        let actor = || Actor::registrar(client, trid.clone());
        match ask {
            Ask::Query(query) => self.query(client, query).await,
            Ask::Command(command) => self.execute(actor(), *command).await,
            Ask::CheckChangeRequests(ids) => self.check_change_requests(ids).await,
            Ask::ChangeRequestInfo(id) => {
                Ok(Outcome::ChangeRequestInfo(self.change_request_info(&id, Some(client)).await?.into()))
            }
            Ask::ChangeRequest(id, command) => self.change_request(actor(), id, command).await,
        }
    }
}
