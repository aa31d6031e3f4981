//! Taking back what a test's set-up has made, and what that has cost since.

use std::collections::HashSet;

use crate::{
    model::{
        actor::Actor,
        money::{account::LedgerEntry, amount::Amount, prices::Billed},
        object::kinds::for_kind,
        value::{
            key::{Key, Kind},
            name::DomainName,
            text::{ChangeRequestId, ClientId, Literal, Who},
        },
    },
    registry::{
        error::Result,
        flow::{Audience, Flow},
        handle::Registry,
        idempotency::NoKey,
        money::{
            accounts::{Item, account},
            holds::Purpose,
        },
    },
};

const ENTRIES_AT_ONCE: usize = 1000;

/// Any of them may be gone already, or be named twice.
#[derive(Clone, Default)]
pub struct Footprint {
    pub objects: Vec<Key>,
    pub change_requests: Vec<ChangeRequestId>,
}

impl Footprint {
    pub fn add(&mut self, other: Self) {
        self.objects.extend(other.objects);
        self.change_requests.extend(other.change_requests);
    }
}

impl Registry {
    /// No one is told. The registrar is refunded what it has paid for the domains.
    pub async fn take_back(&self, registrar: ClientId, footprint: Footprint) -> Result<()> {
        self.transact(Actor::operator(Who::literal("Reset")), NoKey, move |flow| {
            Box::pin(async move {
                flow.audience = Audience::Nobody;
                flow.remove_footprint(&footprint).await?;
                flow.refund_all(&registrar, footprint.objects.iter().map(Key::name).collect()).await
            })
        })
        .await
    }
}

impl Flow<'_> {
    async fn remove_footprint(&mut self, Footprint { objects, change_requests }: &Footprint) -> Result<()> {
        for id in change_requests {
            if let Some(request) = self.tx.change_request(id).await? {
                self.release_funds(Purpose::ChangeRequest(id)).await?;
                self.tx.remove_change_request(&request).await?;
            }
        }
        for kind in Kind::ALL {
            let keys = objects.iter().filter(|key| key.kind() == kind);
            for key in keys.collect::<Vec<_>>() {
                for_kind!(kind, T => self.erase_by_key::<T>(key).await)?;
            }
        }
        Ok(())
    }

    async fn refund_all(&mut self, registrar: &ClientId, names: HashSet<&str>) -> Result<()> {
        let (mut paid, mut next) = (Vec::<(DomainName, Billed, Amount)>::new(), Some(String::new()));
        while let Some(after) = next {
            let page = self.tx.entities::<LedgerEntry>(Some(registrar), &after, ENTRIES_AT_ONCE).await?;
            for LedgerEntry { name, operation, amount, .. } in page.items {
                let Some(name) = name.filter(|name| names.contains(&**name)) else { continue };
                match paid.iter_mut().find(|it| (&it.0, it.1) == (&name, operation)) {
                    Some((.., sum)) => *sum = *sum + amount,
                    None => paid.push((name, operation, amount)),
                }
            }
            next = page.next;
        }
        if paid.is_empty() {
            return Ok(());
        }
        let mut account = account(self.tx, registrar).await?;
        for (name, operation, amount) in &paid {
            self.enter(&mut account, *operation, Some(Item { name, months: 0, cl_trid: None }), -*amount)
                .await?;
        }
        Ok(self.tx.put_entity(&account).await?)
    }
}
