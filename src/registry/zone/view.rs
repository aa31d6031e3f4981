//! A zone as the admin API shows it.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    model::{
        value::{
            name::Zone,
            refusal::{Code, Refusal},
        },
        zone_change::{ListKind, ScheduledChange},
        zone_policy::ZonePolicy,
    },
    registry::{error::Result, handle::Registry},
    store::Conn,
};

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ServedZone")]
pub struct ZoneView {
    pub name: Zone,
    /// A loaded list of over 10,000 labels is left out.
    #[serde(flatten)]
    rules: ZonePolicy,
    /// How many labels each list has.
    pub labels: BTreeMap<ListKind, usize>,
    /// The changes that wait for their time, the soonest first.
    scheduled: Vec<ScheduledChange>,
}

impl ZoneView {
    pub(super) fn new(name: Zone, rules: ZonePolicy, scheduled: &[ScheduledChange]) -> Self {
        let counts = [rules.premium.count(), rules.reserved.count(), rules.claims.count()];
        let scheduled = scheduled.iter().filter(|it| it.zone == name).cloned().collect();
        Self { name, rules, labels: ListKind::ALL.into_iter().zip(counts).collect(), scheduled }
    }
}

pub(super) fn unserved(zone: &Zone) -> Refusal {
    Code::NotFound.because(format!("the zone {zone} is not served here"))
}

/// Of all zones, in the order in which they will be made.
pub(super) async fn scheduled(conn: &mut Conn) -> Result<Vec<ScheduledChange>> {
    let mut changes = conn.entities::<ScheduledChange>(None, "", usize::MAX).await?.items;
    changes.sort_by_key(|it| it.at);
    Ok(changes)
}

impl Registry {
    pub async fn zones(&self) -> Result<Vec<ZoneView>> {
        self.now().await?;
        let scheduled = scheduled(&mut self.store.read().await?).await?;
        Ok(self
            .policy()
            .zones
            .iter()
            .map(|(name, rules)| ZoneView::new(name.clone(), ZonePolicy::clone(rules), &scheduled))
            .collect())
    }

    pub async fn zone(&self, name: &Zone) -> Result<ZoneView> {
        let rules = self.rules_of(name).await?;
        Ok(ZoneView::new(name.clone(), rules, &scheduled(&mut self.store.read().await?).await?))
    }

    pub async fn rules_of(&self, zone: &Zone) -> Result<ZonePolicy> {
        self.now().await?;
        Ok(self.policy().zones.get(zone).map(|it| ZonePolicy::clone(it)).ok_or_else(|| unserved(zone))?)
    }
}
