//! The policy in force: the configured one, with the zones that were added while the server ran.

use std::{ops::Range, sync::Arc};

use super::error::Result;
use crate::{
    model::{
        extension::maintenance::Maintenance,
        policy::{AddedZones, Policy},
        value::time::Time,
    },
    store::{Conn, DocumentTable},
};

pub const SETTING: &str = "zones";

/// The configured policy with the zones that the store had at one revision.
#[derive(Clone)]
pub struct VersionedPolicy {
    pub revision: i64,
    pub policy: Arc<Policy>,
    /// The windows of the maintenance events that take EPP down.
    pub outages: Arc<[Range<Time>]>,
}

pub async fn added_zones(conn: &mut Conn) -> Result<AddedZones> {
    Ok(conn.named_document(DocumentTable::Settings, SETTING).await?.unwrap_or_default())
}

impl VersionedPolicy {
    pub async fn at(self, revision: i64, configured: &Policy, conn: &mut Conn) -> Result<Self> {
        if revision == self.revision {
            return Ok(self);
        }
        let events = conn.entities::<Maintenance>(None, "", usize::MAX).await?.items;
        let outages = events.iter().filter(|it| it.particulars.outage).map(|it| it.start..it.end).collect();
        Ok(Self { revision, policy: configured.with_zones(&added_zones(conn).await?)?.into(), outages })
    }
}
