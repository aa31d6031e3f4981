//! Delete and purge, for every kind of object (RFC 5731 §3.2.2, RFC 3915 §3.2).

use std::collections::BTreeMap;

use crate::{
    model::{
        object::{
            domain::DomainData,
            kinds::{Domain, Host},
            record::{Data, Deletion, Object},
        },
        outcome::Outcome,
        poll::{
            change::{Alteration, Purge},
            message::{Completion, Message},
        },
        value::{
            grace::{Phase, RgpStatus},
            key::Key,
            refusal::{Code, Refusal, Rule},
            status::{Prohibition, StatusEntry},
        },
    },
    registry::{
        error::Result,
        flow::{Audience, Flow, load},
    },
};

impl Flow<'_> {
    pub async fn delete<T: Data>(&mut self, key: &Key, automatic: bool, mut purge: bool) -> Result<Outcome> {
        let mut object: Object<T> = self.load_own(key).await?;
        if self.by_registrar() {
            object.permit(Prohibition::Delete)?;
            if self.policy.for_object(key).delete_with_hosts {
                self.remove_idle_hosts(&mut object).await?;
            }
            require_unassociated(&object)?;
            purge = object.data.as_domain().is_none_or(|domain| domain.in_grace(RgpStatus::AddPeriod));
        }
        // A domain that was never registered has nothing to redeem.
        if purge || object.is_pending_create() {
            self.purge(object, if automatic { Purge::AutoDelete } else { Purge::Delete }).await?;
            return Ok(Outcome::Done);
        }
        self.begin_deletion(object, automatic, &[]).await?;
        Ok(if self.policy.for_object(key).delete_completes { Outcome::Done } else { Outcome::Pending })
    }

    pub async fn delete_with_statuses(
        &mut self,
        key: &Key,
        automatic: bool,
        statuses: &[StatusEntry],
    ) -> Result<Outcome> {
        let domain: Domain = self.load_own(key).await?;
        if domain.is_pending_create() {
            return self.delete::<DomainData>(key, automatic, true).await;
        }
        self.begin_deletion(domain, automatic, statuses).await.map(|_| Outcome::Pending)
    }

    /// Takes a domain's subordinate hosts away, unless one is in use or may not be deleted.
    async fn remove_idle_hosts<T: Data>(&mut self, domain: &mut Object<T>) -> Result<()> {
        for name in std::mem::take(&mut domain.related.subordinate_hosts) {
            let host: Host = load(self.tx, &Key::Host(name.clone())).await?;
            if host.related.linked || host.statuses.prohibiting(Prohibition::Delete).is_some() {
                let reason = format!(
                    "{} has the subordinate host {name}, which is in use or may not be deleted",
                    domain.key()
                );
                return Err(Code::AssociationProhibits.because(reason).under(Rule::SubordinateHost).into());
            }
            self.remove(&host, Purge::Delete).await?;
        }
        Ok(())
    }

    pub async fn auto_purge<T: Data>(&mut self, key: &Key, force: bool) -> Result<Outcome> {
        let mut object: Object<T> = self.load_own(key).await?;
        if object.deletion.is_none() {
            if !force {
                let reason = format!("{key} is not pendingDelete; delete it first, or set `force`");
                return Err(Code::StatusProhibits.because(reason).into());
            }
            if object.is_pending_create() {
                return self.delete::<T>(key, true, true).await;
            }
            object = self.begin_deletion(object, true, &[]).await?;
        }
        self.purge(object, Purge::AutoPurge).await?;
        Ok(Outcome::Done)
    }

    async fn begin_deletion<T: Data>(
        &mut self,
        object: Object<T>,
        automatic: bool,
        statuses: &[StatusEntry],
    ) -> Result<Object<T>> {
        object.require_live("a second delete")?;
        let object = self.cancel_review(object).await?;
        let before = self.cancel_pending_transfer(object).await?;
        let mut object = before.clone();
        let (phase, length) = match object.data.as_domain() {
            Some(domain) => {
                self.refund(&before.sponsor, &domain.name, &domain.graces).await?;
                let added = domain.graces.iter().filter(|grace| grace.status == RgpStatus::AddPeriod);
                domain.refunded_create = added.map(|grace| grace.paid).sum();
                domain.delete_at = None;
                domain.close_graces(|grace| grace.status != RgpStatus::AddPeriod);
                (Phase::Redemption, self.policy.for_domain(&domain.name).redemption)
            }
            None => (Phase::PendingDelete, self.policy.defaults.pending_delete),
        };
        let is_complete = self.policy.for_object(&before.key()).delete_completes;
        // A change request's delete gets its panData when the request completes.
        let awaited = self.by_registrar() && self.audience == Audience::Others && !is_complete;
        object.deletion = Some(Deletion {
            phase,
            until: self.now.plus(length),
            command: awaited.then(|| self.actor.trid.clone()),
        });
        let rules = object.status_rules(false);
        for entry in statuses.iter().filter(|entry| !before.statuses.contains(entry.status)) {
            object.statuses.add(entry, rules)?;
        }
        self.alter(&before, object, if automatic { Alteration::AutoDelete } else { Alteration::Delete }).await
    }

    /// Tells of what depends on the object before the object itself, so that a registrar who
    /// applies the messages in order never holds a reference to something that is gone.
    pub async fn purge<T: Data>(&mut self, object: Object<T>, how: Purge) -> Result<()> {
        let object = self.cancel_review(object).await?;
        let mut object = self.cancel_pending_transfer(object).await?;
        let key = object.key();
        if let Some(domain) = object.data.as_domain() {
            self.refund(&object.sponsor, &domain.name, &domain.graces).await?;
        }
        let mut hosts: Vec<Host> = Vec::new();
        for name in &object.related.subordinate_hosts {
            hosts.push(load(self.tx, &Key::Host(name.clone())).await?);
        }
        let going: Vec<Key> =
            hosts.iter().map(Host::key).chain(object.related.linked.then(|| key.clone())).collect();
        self.detach_everywhere(&going, &key).await?;
        for host in &hosts {
            // RFC 8590 keeps autoPurge for an object that was itself pendingDelete.
            self.remove(host, if how == Purge::Delete { how } else { Purge::AutoDelete }).await?;
        }
        self.remove(&object, how).await?;

        if let Some(command) = object.deletion.and_then(|deletion| deletion.command) {
            let text = format!("The delete of {key} is complete.");
            let message =
                Message::pending_action(key, Completion { command, success: true, date: self.now }, text);
            self.send(&object.sponsor, &[message]).await?;
        }
        Ok(())
    }

    /// One update for each domain, other than `except`, that uses any of `going`.
    async fn detach_everywhere(&mut self, going: &[Key], except: &Key) -> Result<()> {
        let mut users = BTreeMap::<Key, Vec<&Key>>::new();
        for key in going {
            for user in self.tx.users(key).await? {
                users.entry(Key::Domain(user)).or_default().push(key);
            }
            self.on_link_change(key, |domain| domain.detach(key)).await?;
        }
        users.remove(except);
        for (user, used) in users {
            let before: Domain = load(self.tx, &user).await?;
            let mut domain = before.clone();
            used.into_iter().for_each(|key| domain.data.detach(key));
            self.alter(&before, domain, Alteration::Update).await?;
        }
        Ok(())
    }
}

pub fn require_unassociated<T: Data>(object: &Object<T>) -> Result<(), Refusal> {
    let key = object.key();
    let why = match object.related.subordinate_hosts.first() {
        Some(host) => format!("has the subordinate host {host}; delete or rename it first"),
        None if object.related.linked => "is used by a domain or an application".to_owned(),
        None => return Ok(()),
    };
    let rule = (!object.related.linked).then_some(Rule::SubordinateHost);
    Err(Refusal { rule, ..Code::AssociationProhibits.because(format!("{key} {why}")) })
}
