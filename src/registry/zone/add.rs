//! Serving another zone.

use super::{
    in_force::{SETTING, added_zones},
    view::ZoneView,
};
use crate::{
    model::{
        actor::Actor,
        value::{key::Kind, name::Zone, refusal::Code},
        zone_change::AddedZones,
        zone_policy::{ZoneKeys, ZonePolicy},
    },
    registry::{error::Result, flow::Flow, handle::Registry, idempotency::Idempotency},
    store::DocumentTable,
};

impl Registry {
    pub async fn add_zone(&self, zone: Zone, keys: ZoneKeys, key: Option<Idempotency>) -> Result<ZoneView> {
        let name = zone.clone();
        let rules = self.transact(Actor::clock(), key, |flow| Box::pin(flow.add_zone(zone, keys))).await?;
        Ok(ZoneView::new(name, rules, &[]))
    }
}

impl Flow<'_> {
    pub async fn add_zone(&mut self, zone: Zone, keys: ZoneKeys) -> Result<ZonePolicy> {
        if self.policy.zones.contains_key(&zone) {
            return Err(Code::Exists
                .because(format!("the zone {zone} is served already"))
                .field("name")
                .into());
        }
        let above: Vec<&str> =
            zone.match_indices('.').map(|(at, _)| &zone[at + 1..]).chain([&*zone]).collect();
        if let Some(domain) = self.tx.existing(Kind::Domain, &above).await?.pop() {
            let reason = format!("{zone} cannot be a zone, since {domain} is a registered domain");
            return Err(Code::Exists.because(reason).field("name").into());
        }
        let mut added = added_zones(self.tx).await?;
        added.insert(zone.clone(), keys);
        let before = self.policy.clone();
        self.set_zones(&added).await?;
        let rules = self.policy.zones.get(&zone).cloned().unwrap_or_default();
        self.policy.permit_zone(&rules)?;
        self.follow_change_from(&before).await.map(|()| rules)
    }

    /// Serves these zones beside the configured ones, and no others.
    pub async fn set_zones(&mut self, added: &AddedZones) -> Result<()> {
        self.tx.put_named_document(DocumentTable::Settings, SETTING, added).await?;
        self.reread_zones().await
    }
}
