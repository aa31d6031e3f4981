//! Going back to what the configuration and its fixtures describe.

use super::origins::Origins;
use crate::{
    model::{
        actor::Actor,
        object::{
            kinds::for_kind,
            record::{Data, Object},
        },
        poll::change::Purge,
        registrar::{Declared, Registrar},
        value::{
            key::{Key, Kind},
            text::{ClientId, Literal, Who},
            time::Time,
        },
    },
    registry::{
        error::{Result, unknown_registrar},
        flow::Flow,
        handle::Registry,
        idempotency::Idempotency,
        progress::Progress,
    },
    store::Filter,
};

const OBJECTS_AT_ONCE: usize = 500;

/// What goes back to the start.
pub enum ResetScope {
    Everything,
    /// The fixtures' relative dates then count from the present.
    AllButTheClock,
    Registrar(ClientId),
}

impl Registry {
    pub async fn reset(&self, scope: ResetScope, key: Option<Idempotency>) -> Result<()> {
        let (origins, progress, frozen) = (self.origins.clone(), self.progress.clone(), self.frozen);
        let reset = self.transact(Actor::operator(Who::literal("Reset")), key, move |flow| {
            Box::pin(async move {
                let (clock, real) = (flow.tx.clock(), Time::real());
                let setting = match scope {
                    ResetScope::Registrar(id) => return flow.reset_registrar(&id, &origins, &progress).await,
                    ResetScope::AllButTheClock => {
                        (clock.reached, Time::from_millis(clock.reached.millis() - clock.offset))
                    }
                    ResetScope::Everything => {
                        flow.now = origins.time;
                        let is_fixed = frozen || origins.start.is_some();
                        (if is_fixed { origins.time } else { real.max(origins.time) }, real)
                    }
                };
                flow.reset_all(&origins, &progress, setting).await
            })
        });
        reset.await?;
        self.catch_up().await
    }
}

impl Flow<'_> {
    async fn reset_all(
        &mut self,
        origins: &Origins,
        progress: &Progress,
        (time, real): (Time, Time),
    ) -> Result<()> {
        self.tx.clear().await?;
        self.set_zones(&Default::default()).await?;
        self.note_policy().await?;
        self.note_provenance(&origins.provenance).await?;
        self.tx.set_clock(time, real);
        for registrar in &origins.registrars {
            self.declare(registrar).await?;
        }
        for loadable in &origins.fixtures {
            self.load_fixtures(loadable, None, progress).await?;
        }
        Ok(())
    }

    /// Other registrars are told of what this does to their objects and transfers.
    async fn reset_registrar(&mut self, id: &ClientId, origins: &Origins, progress: &Progress) -> Result<()> {
        let (held, _) =
            self.tx.registrar(id).await?.ok_or_else(|| unknown_registrar(id).field("registrar"))?;
        let known = self.registrar_ids().await?;
        let fixtures =
            origins.fixtures.iter().flat_map(|loadable| loadable.commands(&known, Some(id), self.now));
        // Its fixtures come back to it, wherever they have been transferred.
        let coming: Vec<Key> = fixtures.map(|(_, command, _)| command.object()).collect();
        self.being_reset = Some(id.clone());
        self.on_registrar_reset(id).await?;
        for kind in Kind::ALL {
            for_kind!(kind, T => self.remove_all_of::<T>(id, &coming).await)?;
        }
        self.being_reset = None;
        self.tx.clear_registrar(id).await?;
        let declared = origins.registrars.iter().find(|it| it.registrar.id == *id).cloned();
        let registrar =
            Registrar { profile: self.policy.profile.clone(), security_events: Vec::new(), ..held };
        self.declare(&declared.unwrap_or(Declared { registrar, account: None })).await?;
        for loadable in &origins.fixtures {
            self.load_fixtures(loadable, Some(id), progress).await?;
        }
        Ok(())
    }

    async fn remove_all_of<T: Data>(&mut self, sponsor: &ClientId, also: &[Key]) -> Result<()> {
        self.cancel_transfers_to::<T>(sponsor).await?;
        // Postgres keeps what a transaction has deleted in its indexes, so no page starts from the top again.
        let mut next = Some(String::new());
        while let Some(after) = next {
            let page = self.tx.objects::<T>(Filter::new(Some(sponsor), &after, OBJECTS_AT_ONCE)).await?;
            for object in page.items {
                // Erasing one can change another.
                self.erase_by_key::<T>(&object.key()).await?;
            }
            next = page.next;
        }
        for key in also.iter().filter(|key| key.kind() == T::KIND) {
            self.erase_by_key::<T>(key).await?;
        }
        Ok(())
    }

    pub(super) async fn erase_by_key<T: Data>(&mut self, key: &Key) -> Result<()> {
        match self.tx.object::<T>(key.name()).await? {
            Some(object) => self.erase(object).await,
            None => Ok(self.tx.clear_history(key).await?),
        }
    }

    async fn erase<T: Data>(&mut self, object: Object<T>) -> Result<()> {
        let keys: Vec<Key> =
            object.related.subordinate_hosts.iter().cloned().map(Key::Host).chain([object.key()]).collect();
        self.purge(object, Purge::Delete).await?;
        self.queued.clear();
        for key in &keys {
            self.tx.clear_history(key).await?;
        }
        Ok(())
    }
}
