//! An application for a name, of which a sunrise or a landrush can have several (RFC 8334 §2.1).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::launch::{ApplicationId, LaunchInfo, LaunchStatus, PhaseKind, PhaseName};
use crate::model::{
    object::{info::Info, kinds::Domain},
    value::{
        name::DomainName,
        status::Status,
        text::{ClientId, TrId},
        time::Time,
    },
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Application {
    pub id: ApplicationId,
    pub launch: LaunchInfo,
    /// Of the create, for the panData.
    pub trid: TrId,
    pub months: u32,
    /// The domain that an allocation stores.
    pub domain: Domain,
}

impl Application {
    pub fn info(&self) -> Info {
        let mut info = self.domain.info();
        if !self.launch.status.is_final() {
            info.statuses.retain(|status| *status != Status::Ok);
            info.statuses.push(Status::PendingCreate);
            info.statuses.sort();
        }
        info
    }
}

/// An application as the operator sees it.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ApplicationView {
    pub id: ApplicationId,
    pub name: DomainName,
    pub registrar: ClientId,
    pub phase: PhaseKind,
    pub status: LaunchStatus,
    pub status_name: Option<PhaseName>,
    pub created_at: Time,
}

impl From<Application> for ApplicationView {
    fn from(Application { id, launch, domain, .. }: Application) -> Self {
        Self {
            id,
            name: domain.data.name,
            registrar: domain.sponsor,
            phase: launch.phase.kind,
            status: launch.status,
            status_name: launch.status_name,
            created_at: domain.created_at,
        }
    }
}
