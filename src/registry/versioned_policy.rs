//! The policy in force and the outages, as the store had them at one revision.

use std::{ops::Range, sync::Arc};

use super::{error::Result, zone::in_force::policy_in_force};
use crate::{
    model::{extension::maintenance::Maintenance, policy::Policy, value::time::Time},
    store::Conn,
};

#[derive(Clone)]
pub struct VersionedPolicy {
    pub revision: i64,
    pub policy: Arc<Policy>,
    /// The windows of the maintenance events that take EPP down.
    pub outages: Arc<[Range<Time>]>,
}

impl VersionedPolicy {
    pub async fn at(self, revision: i64, configured: &Policy, conn: &mut Conn) -> Result<Self> {
        if revision == self.revision {
            return Ok(self);
        }
        let events = conn.entities::<Maintenance>(None, "", usize::MAX).await?.items;
        let outages = events.iter().filter(|it| it.particulars.outage).map(|it| it.start..it.end).collect();
        Ok(Self {
            revision,
            policy: Box::pin(policy_in_force(configured, &self.policy, conn)).await?,
            outages,
        })
    }
}
