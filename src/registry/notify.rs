//! The one place where a change is stored, written to history and told to registrars.

use std::borrow::Cow;

use super::{
    error::Result,
    flow::{Audience, Flow},
};
use crate::model::{
    object::{
        kinds::for_kind,
        record::{Data, Object},
    },
    poll::{
        change::{Alteration, Attribution, Change, Effect, Purge},
        message::{Message, Queued},
        plain::plain_messages,
    },
    value::{key::Key, text::ClientId, time::Time},
};

impl Flow<'_> {
    pub async fn insert<T: Data>(&mut self, object: &Object<T>) -> Result<()> {
        let (links, due) = (object.data.links(), self.schedule(object));
        let idle = self.idle_among(&links, &[]).await?;
        self.tx.add(object, due).await?;
        self.relink(object.key().name(), &[], &links, &idle).await?;
        self.report(None, Some(object), Effect::Created { after: object.info().into() }).await
    }

    /// Stores a change that sets `upID` and `upDate`.
    pub async fn alter<T: Data>(
        &mut self,
        before: &Object<T>,
        mut after: Object<T>,
        how: Alteration,
    ) -> Result<Object<T>> {
        after.updated_by = Some(self.acting_id().clone());
        after.updated_at = Some(self.now);
        self.replace(before, &after, how).await?;
        Ok(after)
    }

    /// Stores a change that leaves `upID` and `upDate` alone, as a transfer does.
    pub async fn replace<T: Data>(
        &mut self,
        before: &Object<T>,
        after: &Object<T>,
        how: Alteration,
    ) -> Result<()> {
        let (old, new) = (before.data.links(), after.data.links());
        let idle = self.idle_among(&new, &old).await?;
        let filing =
            |it: &Object<T>| (it.key(), it.sponsor.clone(), it.pending(), it.next_event(&self.policy));
        if filing(before) == filing(after) && !matches!(how, Alteration::Transfer(_)) {
            self.tx.put_data(after).await?;
        } else {
            self.save(after).await?;
        }
        self.relink(after.key().name(), &old, &new, &idle).await?;
        let shown = self.last_shown.take_if(|shown| shown.roid == before.roid);
        self.report(
            Some(before),
            Some(after),
            Effect::Altered {
                how,
                before: shown.unwrap_or_else(|| before.info().into()),
                after: after.info().into(),
            },
        )
        .await
    }

    pub async fn remove<T: Data>(&mut self, object: &Object<T>, how: Purge) -> Result<()> {
        self.tx.remove(object).await?;
        self.relink(object.key().name(), &object.data.links(), &[], &[]).await?;
        self.report(Some(object), None, Effect::Purged { how, before: object.info().into() }).await
    }

    /// Stores and schedules an object, and tells no one.
    pub async fn save<T: Data>(&mut self, object: &Object<T>) -> Result<()> {
        let due = self.schedule(object);
        Ok(self.tx.put(object, due).await?)
    }

    fn schedule<T: Data>(&mut self, object: &Object<T>) -> Option<Time> {
        let due = object.next_event(&self.policy).map(|(at, _)| at.max(self.now));
        self.made_due |= due == Some(self.now);
        due
    }

    /// Those of the new links whose object may be on its way to a purge for want of use.
    async fn idle_among(&mut self, links: &[Key], old: &[Key]) -> Result<Vec<Key>> {
        let (mut idle, is_purged) = (Vec::new(), self.policy.purge_unused_after(None).is_some());
        for key in links.iter().filter(|key| is_purged && !old.contains(key)) {
            let is_used = for_kind!(key.kind(), T => {
                self.tx.shared_object::<T>(key.name()).await?.is_some_and(|it| it.related.linked)
            });
            idle.extend((!is_used).then(|| key.clone()));
        }
        Ok(idle)
    }

    /// Notes that something other than a domain now uses other hosts and contacts.
    pub async fn change_links(&mut self, referrer: &str, old: &[Key], new: &[Key]) -> Result<()> {
        let idle = self.idle_among(new, old).await?;
        self.relink(referrer, old, new, &idle).await
    }

    async fn relink(&mut self, referrer: &str, old: &[Key], new: &[Key], idle: &[Key]) -> Result<()> {
        let dropped = old.iter().filter(|key| !new.contains(key)).map(|key| (key, false));
        let added = new.iter().filter(|key| !old.contains(key)).map(|key| (key, true));
        let changes: Vec<_> = dropped.chain(added).collect();
        for (key, linked) in changes {
            self.tx.set_link(referrer, key, linked).await?;
            if !linked || idle.contains(key) {
                for_kind!(key.kind(), T => self.note_use::<T>(key, linked).await)?;
            }
        }
        Ok(())
    }

    async fn note_use<T: Data>(&mut self, key: &Key, is_new_use: bool) -> Result<()> {
        let Some(mut object) = self.tx.object::<T>(key.name()).await? else { return Ok(()) };
        if !is_new_use && object.related.linked && object.released_at.is_none() {
            return Ok(());
        }
        object.released_at = (!object.related.linked).then_some(self.now);
        self.save(&object).await
    }

    async fn report<T: Data>(
        &mut self,
        before: Option<&Object<T>>,
        after: Option<&Object<T>>,
        mut effect: Effect,
    ) -> Result<()> {
        let following = Box::pin(self.on_change(before, after, &effect)).await?;
        if self.policy.registry.change_polls
            && before.into_iter().chain(after).any(|it| self.hears(&it.sponsor, &effect))
        {
            for (object, info) in before.into_iter().chain(after).zip(effect.snapshots_mut()) {
                Box::pin(self.on_snapshot(object, info)).await?;
            }
        }
        self.tell(effect).await?;
        for (registrar, message) in following {
            self.send(&registrar, &[message]).await?;
        }
        Ok(())
    }

    async fn tell(&mut self, effect: Effect) -> Result<()> {
        let attribution = self.actor.attribution(self.now);
        let mut sponsors: Vec<&ClientId> =
            effect.before().into_iter().chain(effect.after()).map(|info| &info.registrar).collect();
        sponsors.dedup();
        for sponsor in sponsors {
            if self.hears(sponsor, &effect) && !self.policy.registry.change_polls {
                let messages = plain_messages(&effect, &attribution, &self.policy.dialect, &self.actor.role);
                self.enqueue(sponsor, &messages).await?;
            } else if self.hears(sponsor, &effect)
                && let Some((registrar, _)) = self.tx.registrar(sponsor).await?
            {
                let states = self.actor.states.unwrap_or(registrar.profile.states);
                // A registrar's case is its change request, which is no other registrar's business.
                let is_private = self.actor.as_registrar().is_some_and(|acting| acting != sponsor);
                let told = Attribution {
                    case: attribution.case.clone().filter(|_| !is_private),
                    ..attribution.clone()
                };
                self.send(sponsor, &Message::change_polls(&effect, &told, states)).await?;
            }
        }
        Ok(self
            .tx
            .record(&effect.key(), &Change { role: self.actor.role.clone(), attribution, effect })
            .await?)
    }

    fn hears(&self, sponsor: &ClientId, effect: &Effect) -> bool {
        match (self.audience, self.actor.as_registrar()) {
            (Audience::Nobody, _) => false,
            (Audience::All, _) | (Audience::Others, None) => true,
            (Audience::Others, Some(acting)) => {
                let is_transfer = matches!(effect, Effect::Altered { how: Alteration::Transfer(_), .. });
                acting != sponsor && (!is_transfer || self.policy.registry.transfer_change_poll)
            }
        }
    }

    pub async fn send(&mut self, registrar: &ClientId, messages: &[Message]) -> Result<()> {
        let mut messages = Cow::from(messages);
        if !self.policy.dialect.messages.is_empty() {
            messages.to_mut().iter_mut().for_each(|message| self.policy.dialect.reword(message));
        }
        self.enqueue(registrar, &messages).await
    }

    async fn enqueue(&mut self, registrar: &ClientId, messages: &[Message]) -> Result<()> {
        let mut messages = Cow::from(messages);
        if messages.iter().any(|it| self.is_withheld(registrar, it)) {
            messages.to_mut().retain(|it| !self.is_withheld(registrar, it));
        }
        if self.audience == Audience::Nobody || !self.keeps_records_for(registrar) || messages.is_empty() {
            return Ok(());
        }
        let ids = self.tx.enqueue(registrar, &messages).await?;
        self.queued
            .extend(ids.into_iter().zip(&*messages).map(|(id, message)| Queued::new(id, registrar, message)));
        Ok(())
    }
}
