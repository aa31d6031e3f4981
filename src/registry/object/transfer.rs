//! Domain and contact transfers (RFC 5730 §2.9.3.4, RFC 5731 §3.2.4, RFC 5733 §3.2.4).

use super::auth_info::{verify, verify_optional};
use crate::{
    model::{
        command::TransferCommand,
        money::prices::Billed,
        object::{
            domain::DomainData,
            kinds::{Domain, Host},
            record::{Data, Object},
            transfer::{Transfer, TransferOp, TransferStatus},
        },
        outcome::Outcome,
        policy::Policy,
        poll::{
            change::Alteration,
            message::{Completion, Message},
        },
        value::{
            grace::RgpStatus,
            key::Key,
            refusal::{Code, Refusal},
            status::Prohibition,
            text::ClientId,
            time::{Period, Time},
        },
    },
    registry::{
        error::Result,
        flow::{Flow, load},
        money::holds::Purpose,
    },
};

impl Flow<'_> {
    pub async fn transfer<T: Data>(&mut self, key: &Key, command: TransferCommand) -> Result<Outcome> {
        let mut object: Object<T> = load(self.tx, key).await?;
        let stranger = self.actor.as_registrar().filter(|acting| **acting != object.sponsor).cloned();
        // Only the admin API can name a registrar that does not exist.
        if let Some(id) = &stranger {
            self.require_registrar(id, "as").await?;
        }
        let is_request = command.to.is_some() || stranger.is_some();
        let op = command.op.unwrap_or(if is_request { TransferOp::Request } else { TransferOp::Approve });
        let adds_time =
            object.data.as_domain().is_some() && matches!(op, TransferOp::Request | TransferOp::Approve);
        if !self.by_registrar() && command.period.is_some() && !adds_time {
            let reason = "only the request or approval of a domain's transfer adds years";
            return Err(Code::Policy.because(reason).field("years").into());
        }
        if op == TransferOp::Request {
            let transfer = self.propose(&mut object, &command).await?;
            if self.policy.for_object(key).immediate_transfer {
                let approved = Transfer { status: TransferStatus::ServerApproved, command: None, ..transfer };
                let (_, transfer) = self.end_transfer(object, approved, TransferOp::Approve).await?;
                return Ok(Outcome::Transfer(key.clone(), transfer));
            }
            if let Key::Domain(name) = key {
                let charge = (name, Billed::Transfer, transfer.months);
                self.promise(&transfer.gaining, Purpose::Transfer(name), charge).await?;
            }
            let losing = self.tx.registrar(&transfer.losing).await?;
            let answer_at = losing.and_then(|(losing, _)| losing.profile.answer_time(self.now));
            let transfer = Transfer { answer_at, ..transfer };
            let requested = Object { transfer: Some(transfer.clone()), ..object.clone() };
            self.replace(&object, &requested, Alteration::Transfer(op)).await?;
            self.tell_parties(key, &transfer).await?;
            return Ok(Outcome::TransferRequested(key.clone(), transfer));
        }
        verify_optional(self.tx, &object, command.credential.as_ref()).await?;
        let transfer = match (object.pending_transfer().cloned(), &command.to) {
            (Some(pending), to) if to.as_ref().is_none_or(|to| *to == pending.gaining) => {
                // RFC 5731 §3.2.4 has a registrar's period ignored here. The operator's replaces the request's.
                let is_restated = !self.by_registrar()
                    && op == TransferOp::Approve
                    && (command.keep_expiry || command.period.is_some());
                match object.data.as_domain().filter(|_| is_restated) {
                    Some(domain) => Transfer { months: self.months_asked(domain, &command)?, ..pending },
                    None => pending,
                }
            }
            // An operator's forced transfer, which nobody has to request first.
            (_, Some(_)) if op == TransferOp::Approve => {
                object = self.cancel_pending_transfer(object).await?;
                self.propose(&mut object, &command).await?
            }
            (_, to) => {
                let to = to.as_ref().map(|to| format!(" to {to}")).unwrap_or_default();
                return Err(Code::NotPendingTransfer
                    .because(format!("no transfer of {key}{to} is pending"))
                    .into());
            }
        };
        let status = self.ending(op, &transfer)?;
        let (_, transfer) = self.end_transfer(object, Transfer { status, ..transfer }, op).await?;
        Ok(Outcome::Transfer(key.clone(), transfer))
    }

    /// The sponsor hands a domain to another registrar, who is not asked. No time is added.
    pub async fn release(&mut self, key: &Key, to: ClientId) -> Result<Outcome> {
        let domain: Domain = self.load_own(key).await?;
        self.permit(&domain, Prohibition::Transfer)?;
        self.require_registrar(&to, "to").await?;
        if to == domain.sponsor {
            return Err(Code::NotTransferable.because(format!("{to} already sponsors {key}")).into());
        }
        let transfer = Transfer {
            status: TransferStatus::ClientApproved,
            gaining: to,
            losing: domain.sponsor.clone(),
            requested_at: self.now,
            action_at: self.now,
            months: 0,
            expires_at: None,
            command: None,
            answer_at: None,
        };
        self.end_transfer(domain, transfer, TransferOp::Approve).await.map(|_| Outcome::Done)
    }

    /// Checks a request, and gives the pending transfer that it makes.
    async fn propose<T: Data>(
        &mut self,
        object: &mut Object<T>,
        command: &TransferCommand,
    ) -> Result<Transfer> {
        let key = object.key();
        let gaining = self.actor.as_registrar().or(command.to.as_ref()).cloned();
        let gaining = gaining.ok_or_else(|| {
            Code::Missing.because("a transfer request needs the gaining registrar").field("to")
        })?;
        if gaining == object.sponsor {
            return Err(Code::NotTransferable
                .because(format!("{gaining} already sponsors {key}"))
                .field("to")
                .into());
        }
        if self.by_registrar() {
            let missing = || Code::Missing.because("a transfer request needs the authInfo");
            verify(self.tx, object, command.credential.as_ref().ok_or_else(missing)?).await?;
        } else {
            self.require_registrar(&gaining, "to").await?;
        }
        self.before_transfer(object, command).await?;
        if object.pending_transfer().is_some() {
            return Err(Code::PendingTransfer
                .because(format!("a transfer of {key} is already pending"))
                .into());
        }
        object.require_live(Prohibition::Transfer)?;
        if let Some(review) = &object.review {
            return Err(object.prohibited_by(review.status(), Prohibition::Transfer).into());
        }
        self.permit(object, Prohibition::Transfer)?;

        let since = object.transferred_at.unwrap_or(object.created_at);
        let (mut zone, mut months) = (&self.policy.defaults, 0);
        if let Some(domain) = object.data.as_domain() {
            zone = self.policy.for_domain(&domain.name);
            let free_from = since.plus(zone.transfer_lock);
            if self.by_registrar() && self.now < free_from {
                let reason = format!(
                    "{key} was created or transferred on {}, and is locked against transfer until {free_from}",
                    since.date()
                );
                return Err(Code::NotTransferable.because(reason).into());
            }
            months = self.months_asked(domain, command)?;
        }
        Ok(Transfer {
            status: TransferStatus::Pending,
            gaining,
            losing: object.sponsor.clone(),
            requested_at: self.now,
            action_at: self.now.plus(zone.pending_transfer),
            months,
            expires_at: expiry_after(object, months, &self.policy, self.now),
            command: (self.by_registrar() && self.policy.registry.transfer_pan_data)
                .then(|| self.actor.trid.clone()),
            answer_at: None,
        })
    }

    /// What the command would add to the domain's registration.
    fn months_asked(&self, domain: &DomainData, command: &TransferCommand) -> Result<u32, Refusal> {
        let zone = self.policy.for_domain(&domain.name);
        let period = command.period.or(domain.period).unwrap_or(Period::YEAR);
        zone.permit_period(period)?;
        let longest = zone.max_transfer_years;
        // Many clients always send one year, so that is no mistake where a transfer adds none.
        if self.by_registrar() && period.months() > u32::from(longest.max(1)) * 12 {
            return Err(Code::Policy
                .because(format!("a transfer in this zone adds at most {longest}y"))
                .field("years"));
        }
        let adds_none = longest == 0 && self.by_registrar()
            || command.period.is_none() && (longest == 0 || !zone.transfer_adds_year);
        let months = if command.keep_expiry || adds_none { 0 } else { period.months() };
        // The usual year is trimmed to the limit; a longer period must fit as asked.
        if months > Period::YEAR.months() {
            let mut unwound = domain.clone();
            unwound.take_back_last_auto_renewal();
            zone.permit_expiry(unwound.expires_at.plus_months(months), self.now)
                .map_err(|refusal| refusal.field("years"))?;
        }
        Ok(months)
    }

    /// The status that `op` ends a transfer with, if the actor is the one to end it so.
    fn ending(&self, op: TransferOp, transfer: &Transfer) -> Result<TransferStatus, Refusal> {
        let Some(acting) = self.actor.as_registrar() else {
            return Ok(if op == TransferOp::Approve {
                TransferStatus::ServerApproved
            } else {
                TransferStatus::ServerCancelled
            });
        };
        let (party, role, status) = match op {
            TransferOp::Cancel => (&transfer.gaining, "requesting", TransferStatus::ClientCancelled),
            TransferOp::Reject => (&transfer.losing, "sponsoring", TransferStatus::ClientRejected),
            _ => (&transfer.losing, "sponsoring", TransferStatus::ClientApproved),
        };
        match acting == party {
            true => Ok(status),
            false => {
                Err(Code::Authorization.because(format!("only the {role} registrar can {op} a transfer")))
            }
        }
    }

    /// Ends a pending transfer, if there is one, because the server is doing something that excludes it.
    pub async fn cancel_pending_transfer<T: Data>(&mut self, object: Object<T>) -> Result<Object<T>> {
        let Some(pending) = object.pending_transfer().cloned() else { return Ok(object) };
        let cancelled = Transfer { status: TransferStatus::ServerCancelled, ..pending };
        Ok(self.end_transfer(object, cancelled, TransferOp::Cancel).await?.0)
    }

    async fn end_transfer<T: Data>(
        &mut self,
        before: Object<T>,
        mut transfer: Transfer,
        op: TransferOp,
    ) -> Result<(Object<T>, Transfer)> {
        let mut object = before.clone();
        let mut hosts: Vec<Host> = Vec::new();
        (transfer.action_at, transfer.expires_at, transfer.answer_at) = (self.now, None, None);
        if let (Key::Domain(name), Some(_)) = (before.key(), before.pending_transfer()) {
            self.release_funds(Purpose::Transfer(&name)).await?;
        }
        if transfer.is_approved() {
            self.hand_over(&mut object, &transfer.gaining);
            self.reset_auth_info(&mut object)?;
            self.on_transfer(&mut object).await?;
            if let Some(domain) = object.data.as_domain() {
                domain.delete_at = None;

                let replaced = domain.last_auto_renewal().filter(|_| transfer.months > 0).cloned();
                self.refund(&transfer.losing, &domain.name, replaced.as_slice()).await?;
                transfer.expires_at = add_period(domain, transfer.months, &self.policy, self.now);
                self.charge_for(&transfer.gaining, domain, Billed::Transfer, transfer.months).await?;
            }
            for name in &before.related.subordinate_hosts {
                hosts.push(load(self.tx, &Key::Host(name.clone())).await?);
            }
        }
        self.after_transfer(&mut object);
        object.transfer = Some(transfer.clone());
        self.replace(&before, &object, Alteration::Transfer(op)).await?;
        for before in hosts {
            let mut host = before.clone();
            self.hand_over(&mut host, &transfer.gaining);
            host.related.superordinate_in_transfer = false;
            self.replace(&before, &host, Alteration::Transfer(op)).await?;
        }
        self.tell_parties(&object.key(), &transfer).await?;
        Ok((object, transfer))
    }

    fn hand_over<T>(&self, object: &mut Object<T>, to: &ClientId) {
        object.sponsor = to.clone();
        object.transferred_at = Some(self.now);
    }

    /// trnData for each party but the one that acted, which has it in its response.
    async fn tell_parties(&mut self, key: &Key, transfer: &Transfer) -> Result<()> {
        for party in [&transfer.losing, &transfer.gaining] {
            if self.actor.as_registrar() != Some(party) {
                let request =
                    transfer.command.clone().filter(|_| *party == transfer.gaining && !transfer.is_pending());
                let completes = request.map(|command| Completion {
                    command,
                    success: transfer.is_approved(),
                    date: self.now,
                });
                self.send(party, &[Message::transfer(key.clone(), transfer.clone(), completes, self.now)])
                    .await?;
            }
        }
        Ok(())
    }
}

/// The transfer's period takes the place of the last auto-renewal, if that is still in its grace period.
/// Gives the new expiry, unless the transfer is one that adds no time.
fn add_period(domain: &mut DomainData, months: u32, policy: &Policy, now: Time) -> Option<Time> {
    let zone = policy.for_domain(&domain.name);
    if months > 0 {
        domain.take_back_last_auto_renewal();
    }
    domain.graces.clear();
    (months > 0).then(|| {
        if zone.transfer_restarts_period {
            domain.expires_at = now;
        }
        domain.extend(
            months,
            Some(zone.latest_expiry(now)),
            RgpStatus::TransferPeriod,
            now,
            zone.transfer_grace,
        );
        domain.expires_at
    })
}

/// The expiry that a domain would get if its transfer were approved now.
pub fn expiry_after<T: Data>(object: &Object<T>, months: u32, policy: &Policy, now: Time) -> Option<Time> {
    add_period(object.data.clone().as_domain()?, months, policy, now)
}
