//! Making an object what another registry's frame shows it to be. No rule applies, and nobody is told.

use crate::{
    model::{
        actor::Actor,
        command::Origin,
        description::fields::FieldValues,
        object::{
            contact::ContactData,
            domain::DomainData,
            host::HostData,
            kinds::{Domain, for_kind},
            observation::{Observation, Shown},
            record::{Data, Deletion, Object},
            transfer::{Transfer, TransferStatus},
        },
        poll::change::{Alteration, Purge},
        value::{
            grace::{Phase, RgpStatus},
            key::{Key, Kind},
            status::{Status, Statuses},
            text::{ClientId, Literal, Who},
            time::Span,
        },
        zone_policy::NsForm,
    },
    registry::{
        error::Result,
        flow::{Audience, Flow},
        handle::Registry,
        idempotency::NoKey,
    },
};

const DAY: Span = Span::days(1);

impl Registry {
    /// `viewer` is the registrar that the frame was for.
    pub async fn adopt(&self, observation: Observation, viewer: ClientId) -> Result<()> {
        self.transact(Actor::clock(), NoKey, |flow| {
            Box::pin(async move { flow.adopt(observation, &viewer).await })
        })
        .await
    }
}

impl Flow<'_> {
    pub async fn adopt(&mut self, observation: Observation, viewer: &ClientId) -> Result<()> {
        let actor = std::mem::replace(&mut self.actor, Actor::operator(Who::literal("Log")));
        let audience = std::mem::replace(&mut self.audience, Audience::Nobody);
        let adopted = self.adopt_quietly(observation, viewer).await;
        (self.actor, self.audience) = (actor, audience);
        adopted
    }

    async fn adopt_quietly(
        &mut self,
        Observation { key, shown }: Observation,
        viewer: &ClientId,
    ) -> Result<()> {
        if shown.is_gone {
            return for_kind!(key.kind(), T => match self.tx.object::<T>(key.name()).await? {
                Some(object) => Box::pin(self.purge(object, Purge::Delete)).await,
                None => Ok(()),
            });
        }
        match &key {
            Key::Domain(name) => {
                self.policy.registrable(name)?;
                let mut data = DomainData::new(name.clone(), self.now, Default::default());
                // Nothing may happen to it by a date that is made up.
                data.expires_at = self.now.plus_months(12);
                let (before, mut domain) = self.as_shown(data, &shown, viewer).await?;
                self.show_domain(&mut domain, &shown);
                for used in domain.data.links() {
                    self.provide(used, &domain.sponsor).await?;
                }
                self.store_shown(before, &domain).await?;
                for host in domain.related.subordinate_hosts.iter().chain(&shown.subordinate_hosts) {
                    let moved = Shown { sponsor: Some(domain.sponsor.clone()), ..Shown::default() };
                    Box::pin(
                        self.adopt_quietly(
                            Observation { key: Key::Host(host.clone()), shown: moved },
                            viewer,
                        ),
                    )
                    .await?;
                }
                Ok(())
            }
            Key::Host(name) => {
                let superordinate = self.policy.superordinate(name)?;
                let data = HostData { name: name.clone(), addresses: Vec::new(), superordinate };
                let (before, mut host) = self.as_shown(data, &shown, viewer).await?;
                host.data.addresses = shown.addresses.unwrap_or(host.data.addresses);
                self.store_shown(before, &host).await
            }
            Key::Contact(id) => {
                let (before, mut contact) =
                    self.as_shown(ContactData::placeholder(id.clone()), &shown, viewer).await?;
                contact.data = shown.contact.unwrap_or(contact.data);
                self.store_shown(before, &contact).await
            }
        }
    }

    async fn provide(&mut self, key: Key, sponsor: &ClientId) -> Result<()> {
        match self.tx.existing(key.kind(), &[key.name()]).await?.is_empty() {
            true => Box::pin(self.adopt_quietly(key.into(), sponsor)).await,
            false => Ok(()),
        }
    }

    /// The object as it was, if it existed, and with what every kind shows. `blank` is a new one's data.
    async fn as_shown<T: Data>(
        &mut self,
        blank: T,
        shown: &Shown,
        viewer: &ClientId,
    ) -> Result<(Option<Object<T>>, Object<T>)> {
        let before = self.tx.object::<T>(blank.key().name()).await?;
        let mut object = match before.clone() {
            Some(object) => object,
            None => {
                let mut new = self.new_object(Origin::from(viewer), blank).await?;
                // Old enough for any transfer lock to have ended.
                (new.created_at, new.created_by) = (self.now.minus_months(12), viewer.clone());
                new
            }
        };
        let known = self.registrar_ids().await?;
        let other = known.iter().find(|id| *id != viewer).unwrap_or(&self.policy.registry.id).clone();
        // The frame's ids are another registry's. One that this registry lacks stands for the party that fits.
        let own = |id: &ClientId, otherwise: &ClientId| {
            if known.contains(id) { id.clone() } else { otherwise.clone() }
        };
        if let Some(sponsor) = &shown.sponsor {
            object.sponsor = own(sponsor, if shown.has_left { &other } else { viewer });
        }
        object.roid = shown.roid.clone().unwrap_or(object.roid);
        object.created_by = shown.created_by.clone().unwrap_or(object.created_by);
        object.created_at = shown.created_at.unwrap_or(object.created_at);
        (object.updated_by, object.updated_at) =
            shown.updated.clone().unwrap_or((object.updated_by, object.updated_at));
        object.transferred_at = shown.transferred_at.unwrap_or(object.transferred_at);
        object.auth_info = shown.auth_info.clone().unwrap_or(object.auth_info);
        if let Ok(fields) = FieldValues::first(&shown.fields, T::KIND, &self.policy.description, false) {
            object
                .fields
                .0
                .extend(fields.0.into_iter().filter(|(prefix, _)| shown.fields.0.contains_key(prefix)));
        }
        let asking = if object.sponsor == *viewer { &other } else { viewer };
        self.show_statuses(&mut object, shown, asking);
        if let Some(transfer) = &shown.transfer {
            use TransferStatus::*;
            let is_gaining = transfer.gaining == *viewer
                || !known.contains(&transfer.gaining)
                    && transfer.losing != *viewer
                    && before
                        .as_ref()
                        .map_or(matches!(transfer.status, ClientApproved | ClientRejected), |it| {
                            it.sponsor != *viewer
                        });
            let held_by = before.as_ref().map(|it| &it.sponsor).filter(|it| *it != viewer).unwrap_or(&other);
            let gaining = own(&transfer.gaining, if is_gaining { viewer } else { &other });
            let losing = Some(own(&transfer.losing, &gaining)).filter(|it| *it != gaining);
            let losing = losing.unwrap_or_else(|| if is_gaining { held_by } else { viewer }.clone());
            self.show_transfer(&mut object, Transfer { gaining, losing, ..transfer.clone() });
        }
        Ok((before, object))
    }

    fn show_statuses<T: Data>(&self, object: &mut Object<T>, shown: &Shown, gaining: &ClientId) {
        let Some(statuses) = &shown.statuses else { return };
        let has = |status| statuses.iter().any(|it| it.status == status);
        let has_phase = |status| shown.rgp_statuses.iter().flatten().any(|it| *it == status);
        let phase = match T::KIND {
            Kind::Domain if has_phase(RgpStatus::PendingRestore) => Phase::PendingRestore,
            Kind::Domain
                if has_phase(RgpStatus::RedemptionPeriod) || !has_phase(RgpStatus::PendingDelete) =>
            {
                Phase::Redemption
            }
            _ => Phase::PendingDelete,
        };
        let zone = self.policy.for_object(&object.key());
        let until = self.now.plus(zone.length_of(phase)).max(self.now.plus(DAY));
        let kept = object.deletion.take().filter(|it| it.phase == phase);
        object.deletion =
            has(Status::PendingDelete).then(|| kept.unwrap_or(Deletion { phase, until, command: None }));
        if !has(Status::PendingTransfer) {
            object.transfer.take_if(|it| it.is_pending());
        } else if object.pending_transfer().is_none() && T::KIND != Kind::Host {
            object.transfer = Some(Transfer {
                status: TransferStatus::Pending,
                gaining: gaining.clone(),
                losing: object.sponsor.clone(),
                requested_at: self.now,
                action_at: self.now.plus(zone.pending_transfer).max(self.now.plus(DAY)),
                months: 0,
                expires_at: None,
                command: None,
                answer_at: None,
            });
        }
        // A status that stays keeps the lock that holds it.
        let (mut held, mut rules) =
            (std::mem::take::<Statuses>(&mut object.statuses), object.status_rules(false));
        rules.pending = None;
        for entry in statuses.iter().filter(|it| it.status.is_client() || it.status.is_server()) {
            match held.take(entry.status) {
                Some(hold) => object.statuses.put_back(entry.status, hold),
                // One that this kind of object cannot have is left out.
                None => drop(object.statuses.add(entry, rules)),
            }
        }
    }

    fn show_transfer<T: Data>(&self, object: &mut Object<T>, mut transfer: Transfer) {
        let zone = self.policy.for_object(&object.key());
        if transfer.is_pending() && transfer.action_at <= self.now {
            transfer.action_at = self.now.plus(zone.pending_transfer).max(self.now.plus(DAY));
        }
        object.sponsor = if transfer.is_approved() { &transfer.gaining } else { &transfer.losing }.clone();
        if transfer.is_approved() {
            object.transferred_at = Some(transfer.action_at);
        }
        if let Some((domain, expiry)) = object.data.as_domain().zip(transfer.expires_at) {
            match transfer.status {
                _ if transfer.is_approved() => domain.expires_at = expiry,
                TransferStatus::Pending => transfer.months = if expiry > domain.expires_at { 12 } else { 0 },
                _ => {}
            }
        }
        object.transfer = Some(transfer);
    }

    fn show_domain(&self, domain: &mut Domain, shown: &Shown) {
        let (zone, data) = (self.policy.for_domain(&domain.data.name), &mut domain.data);
        data.expires_at = shown.expires_at.unwrap_or(data.expires_at);
        data.registrant = shown.registrant.clone().unwrap_or(data.registrant.take());
        data.contacts = shown.contacts.clone().unwrap_or(std::mem::take(&mut data.contacts));
        data.dnssec = shown.dnssec.clone().unwrap_or(std::mem::take(&mut data.dnssec));
        if let Some(ns) = &shown.ns {
            data.ns = ns.clone();
            for server in &mut data.ns {
                server.form = Some(zone.name_servers);
                server.addresses.retain(|_| zone.name_servers == NsForm::Attributes);
            }
        }
        let Some(open) = &shown.rgp_statuses else { return };
        data.graces.retain(|grace| open.contains(&grace.status));
        for (status, length) in [
            (RgpStatus::AddPeriod, zone.add_grace),
            (RgpStatus::AutoRenewPeriod, zone.auto_renew_grace),
            (RgpStatus::RenewPeriod, zone.renew_grace),
            (RgpStatus::TransferPeriod, zone.transfer_grace),
        ] {
            if open.contains(&status) && !data.in_grace(status) {
                data.extend(0, None, status, self.now, length);
            }
        }
    }

    async fn store_shown<T: Data>(&mut self, before: Option<Object<T>>, object: &Object<T>) -> Result<()> {
        let made_due = self.made_due;
        match before {
            Some(before)
                if before.info() == object.info()
                    && before.auth_info == object.auth_info
                    && before.transfer == object.transfer =>
            {
                return Ok(());
            }
            Some(before) => self.replace(&before, object, Alteration::Update).await?,
            None => self.insert(object).await?,
        }
        // An old frame's dates have passed. The clock must not undo at once what the frame shows.
        if object.next_event(&self.policy).is_some_and(|(at, _)| at <= self.now) {
            self.tx.put(object, None).await?;
            self.tx.next_due().await?;
            self.made_due = made_due;
        }
        Ok(())
    }
}
