//! Serving another zone.

use super::{in_force::SETTING, view::ZoneView};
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
    async fn add_zone(&mut self, zone: Zone, keys: ZoneKeys) -> Result<ZonePolicy> {
        self.require_free_zone(&zone).await?;
        self.add_zones([(zone.clone(), keys)].into()).await?;
        let rules = self.policy.zones.get(&zone).map(|it| ZonePolicy::clone(it)).unwrap_or_default();
        self.policy.permit_zone(&rules)?;
        Ok(rules)
    }

    pub async fn require_free_zone(&mut self, zone: &Zone) -> Result<()> {
        if self.policy.zones.contains_key(zone) {
            return Err(Code::Exists
                .because(format!("the zone {zone} is served already"))
                .field("name")
                .into());
        }
        let above: Vec<&str> =
            zone.match_indices('.').map(|(at, _)| &zone[at + 1..]).chain([&**zone]).collect();
        if let Some(domain) = self.tx.existing(Kind::Domain, &above).await?.pop() {
            let reason = format!("{zone} cannot be a zone, since {domain} is a registered domain");
            return Err(Code::Exists.because(reason).field("name").into());
        }
        Ok(())
    }

    /// Each must be free.
    pub async fn add_zones(&mut self, mut added: AddedZones) -> Result<()> {
        let before = self.policy.clone();
        added.append(&mut before.changes.added.clone());
        self.set_zones(&added).await?;
        self.follow_change_from(&before).await
    }

    /// Serves these zones beside the configured ones, and no others.
    pub async fn set_zones(&mut self, added: &AddedZones) -> Result<()> {
        self.tx.put_named_document(DocumentTable::Settings, SETTING, added).await?;
        self.reread_zones().await
    }
}
