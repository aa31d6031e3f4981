//! Changing a zone's rules, now or at a time, and replacing its lists.

use ring::digest::{Context, SHA256};

use super::{
    in_force::policy_in_force,
    view::{ZoneView, scheduled, unserved},
};
use crate::{
    model::{
        actor::Actor,
        lists::label_list::LabelList,
        policy::Policy,
        value::{moment::Moment, name::Zone, refusal::Code},
        zone_change::{ListKind, ListPart, ScheduledChange, StoredList, ZoneEdits},
        zone_policy::{NsForm, ZoneKeys, ZonePolicy},
    },
    registry::{error::Result, flow::Flow, handle::Registry, idempotency::Idempotency},
};

const LABELS_IN_A_PART: usize = 1000;
const MAX_SCHEDULED: usize = 1000;

impl Registry {
    pub async fn change_zone(
        &self,
        zone: Zone,
        keys: ZoneKeys,
        at: Option<Moment>,
        key: Option<Idempotency>,
    ) -> Result<ZoneView> {
        self.transact(Actor::clock(), key, move |flow| {
            Box::pin(async move {
                flow.rules_of(&zone)?;
                match at.map(|at| at.resolve(flow.now)).filter(|at| *at != flow.now) {
                    Some(at) if at < flow.now => {
                        let why = format!("the time has passed; the sandbox's is {}", flow.now);
                        return Err(Code::Range.because(why).field("at").into());
                    }
                    Some(at) => {
                        flow.schedule_change(ScheduledChange { number: 0, zone: zone.clone(), at, keys })
                            .await?
                    }
                    None => flow.edit_zone(&zone, |edits| edits.change(keys)).await?,
                }
                flow.view_of_sound(zone).await
            })
        })
        .await
    }

    /// Gives the number of its labels.
    pub async fn replace_list(
        &self,
        zone: Zone,
        kind: ListKind,
        list: LabelList,
        key: Option<Idempotency>,
    ) -> Result<usize> {
        self.transact(Actor::clock(), key, move |flow| {
            Box::pin(async move {
                flow.rules_of(&zone)?;
                let count = list.count();
                let stored = flow.store_list(kind, list).await?;
                flow.edit_zone(&zone, |edits| edits.replace_list(kind, stored)).await?;
                flow.view_of_sound(zone).await.map(|_| count)
            })
        })
        .await
    }
}

impl Flow<'_> {
    fn rules_of(&self, zone: &Zone) -> Result<ZonePolicy> {
        Ok(self.policy.zones.get(zone).map(|it| ZonePolicy::clone(it)).ok_or_else(|| unserved(zone))?)
    }

    /// Refuses rules that are not sound now, or that will not be after one of the scheduled changes.
    async fn view_of_sound(&mut self, zone: Zone) -> Result<ZoneView> {
        let (rules, scheduled) = (self.rules_of(&zone)?, scheduled(self.tx).await?);
        self.permit_rules(&rules)?;
        let mut later = rules.clone();
        for change in scheduled.iter().filter(|it| it.zone == zone) {
            later =
                later.with(&change.keys).map_err(|it| it.during(format!("the change at {}", change.at)))?;
            self.permit_rules(&later)?;
        }
        Ok(ZoneView::new(zone, rules, &scheduled))
    }

    fn permit_rules(&self, rules: &ZonePolicy) -> Result<()> {
        if rules.name_servers == NsForm::Objects && !self.configured.has_host_objects() {
            let why = "name_servers: the greeting, which is fixed at start, offers no host objects";
            return Err(Code::Policy.because(why).field("name_servers").into());
        }
        Ok(self.policy.permit_zone(rules)?)
    }

    async fn schedule_change(&mut self, change: ScheduledChange) -> Result<()> {
        let others = scheduled(self.tx).await?;
        if others.len() >= MAX_SCHEDULED {
            return Err(Code::Policy
                .because(format!("{MAX_SCHEDULED} changes are waiting already"))
                .conflict()
                .into());
        }
        let number = others.iter().map(|it| it.number).max().unwrap_or(0).saturating_add(1);
        Ok(self.tx.put_entity(&ScheduledChange { number, ..change }).await?)
    }

    /// It comes before all else that is due at that instant.
    pub async fn make_due_change(&mut self, name: &str) -> Result<()> {
        let Some(change) = self.tx.entity::<ScheduledChange>(name).await? else { return Ok(()) };
        self.tx.remove_entity(&change).await?;
        self.edit_zone(&change.zone, |edits| edits.change(change.keys)).await
    }

    async fn edit_zone(&mut self, zone: &Zone, edit: impl FnOnce(&mut ZoneEdits)) -> Result<()> {
        let before = self.policy.clone();
        let held = before.changes.edits.get(zone);
        let mut edits = held.cloned().unwrap_or_else(|| ZoneEdits::new(zone.clone()));
        edit(&mut edits);
        self.tx.put_entity(&edits).await?;
        self.reread_zones().await?;
        for list in held.iter().flat_map(|it| it.lists.values()) {
            if !self.is_in_use(list) {
                for number in 0..list.parts {
                    self.tx
                        .remove_entity(&ListPart { digest: list.digest.clone(), number, text: String::new() })
                        .await?;
                }
            }
        }
        self.follow_change_from(&before).await
    }

    fn is_in_use(&self, list: &StoredList) -> bool {
        self.policy.changes.edits.values().flat_map(|it| it.lists.values()).any(|it| it == list)
    }

    async fn store_list(&mut self, kind: ListKind, list: LabelList) -> Result<StoredList> {
        let mut digest = Context::new(&SHA256);
        digest.update(kind.to_string().as_bytes());
        let parts = list.parts(LABELS_IN_A_PART).inspect(|text| digest.update(text.as_bytes())).count();
        let stored = StoredList { digest: hex::encode(&digest.finish().as_ref()[..16]), parts };
        if !self.is_in_use(&stored) {
            for (number, text) in list.parts(LABELS_IN_A_PART).enumerate() {
                self.tx
                    .put_dependent(&ListPart { digest: stored.digest.clone(), number, text: text.into() })
                    .await?;
            }
        }
        Ok(stored)
    }

    /// Takes up what this transaction has stored of the zones, and has every other server do so.
    pub async fn reread_zones(&mut self) -> Result<()> {
        self.policy = policy_in_force(self.configured, &self.policy, self.tx).await?;
        self.tx.revise();
        Ok(())
    }

    /// Schedules the objects anew, if the rules that they were scheduled under have changed.
    pub async fn follow_change_from(&mut self, before: &Policy) -> Result<()> {
        if self.policy.schedule_rules() == before.schedule_rules() {
            return Ok(());
        }
        self.reschedule_all().await?;
        self.note_policy().await
    }
}
