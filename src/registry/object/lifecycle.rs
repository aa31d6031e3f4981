//! What the clock does to an object when its time comes.

use crate::{
    model::{
        command::TransferCommand,
        object::{
            kinds::Domain,
            record::{Data, Deletion, Event, Object},
        },
        policy::UnusedPurge,
        poll::change::Alteration,
        value::grace::Phase,
        zone_policy::{ReviewOutcome, ZonePolicy},
    },
    registry::{error::Result, flow::Flow},
};

impl Flow<'_> {
    /// Runs the object's next event if it is due, and schedules the one after.
    pub async fn run_event<T: Data>(&mut self, mut object: Object<T>) -> Result<()> {
        let key = object.key();
        let Some((_, event)) = object.next_event(&self.policy).filter(|(at, _)| *at <= self.now) else {
            return self.save(&object).await;
        };
        let zone: &ZonePolicy = object
            .data
            .as_domain()
            .map_or(&self.policy.defaults, |domain| self.policy.for_domain(&domain.name));
        let phase = match event {
            Event::TransferAnswer => return self.answer_transfer(object).await,
            Event::TransferApproval => {
                self.because("Transfer not answered in time");
                return self.transfer::<T>(&key, TransferCommand::default()).await.map(drop);
            }
            Event::ReviewEnd => {
                let approve = zone.review_outcome == ReviewOutcome::Approve;
                self.because("The review period ended");
                return self.decide(&key, approve).await.map(drop);
            }
            Event::AutoRenew => {
                self.because("Registration expired");
                return self.auto_renew(&key).await.map(drop);
            }
            Event::AutoDelete => {
                self.because("Registration expired");
                return self.delete::<T>(&key, true, false).await.map(drop);
            }
            Event::ScheduledDelete => {
                self.because("Deleted on the date asked for");
                return self.delete::<T>(&key, true, false).await.map(drop);
            }
            Event::ExpiryStage => {
                let mut after = object.clone();
                if let Some(domain) = after.data.as_domain() {
                    domain.enter_next_expiry_stage(zone);
                    self.actor.reason = domain.expiry_stage().map(|stage| stage.name.clone());
                }
                return self.alter(&object, after, Alteration::Update).await.map(drop);
            }
            Event::AutoPurge => {
                self.because("Past the pendingDelete period");
                return self.auto_purge::<T>(&key, false).await.map(drop);
            }
            Event::UnusedPurge => {
                let UnusedPurge { who, reason, automatic } = self.policy.registry.unused_purge.clone();
                (self.actor.who, self.actor.reason) = (who, Some(reason));
                return self.delete::<T>(&key, automatic, true).await.map(drop);
            }
            // RFC 8590 has no operation for the rest, so they send no message.
            Event::GraceEnd => {
                if let Some(domain) = object.data.as_domain() {
                    domain.graces.retain(|grace| grace.until > self.now);
                }
                return self.save(&object).await;
            }
            Event::AuthInfoExpiry => {
                object.auth_info = None;
                if let Some(domain) = object.data.as_domain() {
                    domain.auth_info_until = None;
                }
                return self.save(&object).await;
            }
            Event::RedemptionEnd => Phase::PendingDelete,
            Event::RestoreLapse => Phase::Redemption,
        };
        if let Some(deletion) = &mut object.deletion {
            (deletion.phase, deletion.until) = (phase, self.now.plus(zone.length_of(phase)));
        }
        self.save(&object).await
    }

    /// Puts a fixture that has expired where the clock would have taken it, short of a purge.
    pub fn age(&self, domain: &mut Domain) {
        let zone = self.policy.for_domain(&domain.data.name);
        while let Some((at, event)) = domain.next_event(&self.policy).filter(|(at, _)| *at <= self.now) {
            match event {
                Event::AutoRenew => domain.data.auto_renew(at, zone),
                Event::GraceEnd => domain.data.graces.retain(|grace| grace.until > at),
                Event::ExpiryStage => domain.data.enter_next_expiry_stage(zone),
                Event::AutoDelete => {
                    let until = at.plus(zone.redemption).max(self.now);
                    domain.data.graces.clear();
                    domain.deletion = Some(Deletion { phase: Phase::Redemption, until, command: None });
                }
                _ => break,
            }
        }
    }
}
