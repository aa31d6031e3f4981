//! The whole registry as one document: exports, imports and named snapshots.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Idempotency, Registry, Result, flow::Flow};
use crate::{
    model::{
        change::{Actor, Change},
        contact::Contact,
        domain::Domain,
        host::Host,
        message::Message,
        object::{Data, Key, Object},
        page::Page,
        refusal::{Code, Refusal},
        registrar::Registrar,
        request::ChangeRequest,
        text::{ClientId, Identifier},
        time::Time,
    },
    store::{Filter, Shelf},
};

const EVERYTHING: usize = usize::MAX;

/// It holds password hashes and authInfo.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Export {
    version: u32,
    now: Time,
    last_object: u32,
    last_message: u32,
    registrars: Vec<Registrar>,
    domains: Vec<Domain>,
    hosts: Vec<Host>,
    contacts: Vec<Contact>,
    change_requests: Vec<ChangeRequest>,
    /// Each registrar's messages, by id.
    queues: BTreeMap<ClientId, BTreeMap<i64, Message>>,
    history: Vec<Recorded>,
}

#[derive(Serialize, Deserialize)]
struct Recorded {
    object: Key,
    change: Change,
}

impl Export {
    pub const VERSION: u32 = 1;

    /// What the types cannot see: that each thing is there once, and all that it refers to is there.
    fn check(&self, registry: &ClientId) -> Result<(), Refusal> {
        let fault = |field: &str, why: String| {
            Err(Refusal { field: Some(field.to_owned()), ..Code::Policy.because(why) })
        };
        if self.now > Time::CLOCK_LIMIT {
            return fault("now", format!("the clock stops at {}", Time::CLOCK_LIMIT));
        }
        let known: BTreeSet<&ClientId> =
            self.registrars.iter().map(|registrar| &registrar.id).chain([registry]).collect();
        let objects = self
            .domains
            .iter()
            .map(identity)
            .chain(self.hosts.iter().map(identity))
            .chain(self.contacts.iter().map(identity));
        let (mut numbers, mut keys, mut requests, mut messages) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        let mut is_new =
            |number: i64| (1..=i64::from(self.last_object)).contains(&number) && numbers.insert(number);
        for (number, key, sponsor) in objects {
            if !known.contains(sponsor) || !is_new(number) || !keys.insert(key.clone()) {
                return fault(
                    &format!("{}s", key.kind()),
                    format!("{key} is there twice, or has a wrong id or an unknown sponsor"),
                );
            }
        }
        if let Some(key) =
            self.domains.iter().flat_map(|domain| domain.data.links()).find(|key| !keys.contains(key))
        {
            return fault("domains", format!("a domain uses {key}, which is not in the export"));
        }
        for ChangeRequest { number, info, .. } in &self.change_requests {
            if !known.contains(&info.registrar) || !is_new(*number) || !requests.insert(&info.id) {
                return fault(
                    "change_requests",
                    format!("{} is there twice, or has a wrong number or an unknown owner", info.id),
                );
            }
        }
        for (registrar, queue) in &self.queues {
            if !known.contains(registrar)
                || !queue
                    .keys()
                    .all(|id| (1..=i64::from(self.last_message)).contains(id) && messages.insert(id))
            {
                return fault(
                    "queues",
                    format!("{registrar} is not a registrar, or its queue has a wrong id"),
                );
            }
        }
        Ok(())
    }
}

fn identity<T: Data>(object: &Object<T>) -> (i64, Key, &ClientId) {
    (object.id, object.key(), &object.sponsor)
}

fn no_snapshot(name: &str) -> Refusal {
    Code::NotFound.because(format!("there is no snapshot named {name}"))
}

impl Registry {
    /// Taken under the write lock, so it is of one moment.
    pub async fn export(&self) -> Result<Export> {
        self.transact(Actor::clock(), |flow| Box::pin(flow.export())).await
    }

    /// Replaces everything but the snapshots.
    pub async fn import(&self, export: Export, key: Option<Idempotency>) -> Result<()> {
        self.transact_once(Actor::clock(), key, |flow| Box::pin(flow.import(export))).await
    }

    pub async fn snapshots(&self, after: &str, limit: usize) -> Result<Page<String>> {
        Ok(self.store.read().await?.snapshot_names(after, limit).await?)
    }

    /// Replaces a snapshot of the same name.
    pub async fn save_snapshot(&self, name: Identifier, key: Option<Idempotency>) -> Result<()> {
        self.transact_once(Actor::clock(), key, |flow| {
            Box::pin(async move {
                let export = flow.export().await?;
                Ok(flow.tx.shelve(Shelf::Snapshots, &name, &export).await?)
            })
        })
        .await
    }

    pub async fn restore_snapshot(&self, name: Identifier, key: Option<Idempotency>) -> Result<()> {
        self.transact_once(Actor::clock(), key, |flow| {
            Box::pin(async move {
                let export =
                    flow.tx.shelved(Shelf::Snapshots, &name).await?.ok_or_else(|| no_snapshot(&name))?;
                flow.import(export).await
            })
        })
        .await
    }

    pub async fn delete_snapshot(&self, name: Identifier, key: Option<Idempotency>) -> Result<()> {
        self.transact_once(Actor::clock(), key, |flow| {
            Box::pin(async move {
                if flow.tx.remove_snapshot(&name).await? { Ok(()) } else { Err(no_snapshot(&name).into()) }
            })
        })
        .await
    }
}

impl Flow<'_> {
    async fn every<T: Data>(&mut self) -> Result<Vec<Object<T>>> {
        Ok(self.tx.objects(Filter::new(None, "", EVERYTHING)).await?.items)
    }

    async fn export(&mut self) -> Result<Export> {
        let registrars = self.tx.registrars("", EVERYTHING).await?.map(|(registrar, _)| registrar).items;
        let mut queues = BTreeMap::new();
        for Registrar { id, .. } in &registrars {
            queues.insert(id.clone(), self.tx.messages(id, 0, EVERYTHING).await?.items.into_iter().collect());
        }
        let recorded = |(name, change): (String, Change)| {
            let kind = change.effect.after().or(change.effect.before())?.key().kind();
            Some(Recorded { object: Key::forgiving(kind, &name).ok()?, change })
        };
        let state = self.tx.current();
        let counted = |last: i64| {
            u32::try_from(last).map_err(|_| Code::Failed.because("the registry is too large to export"))
        };
        Ok(Export {
            version: Export::VERSION,
            now: self.now,
            last_object: counted(state.last_object)?,
            last_message: counted(state.last_message)?,
            registrars,
            domains: self.every().await?,
            hosts: self.every().await?,
            contacts: self.every().await?,
            change_requests: self
                .tx
                .requests(None, None, 0, EVERYTHING)
                .await?
                .map(|(_, request)| request)
                .items,
            queues,
            history: self.tx.all_history().await?.into_iter().filter_map(recorded).collect(),
        })
    }

    async fn import(&mut self, export: Export) -> Result<()> {
        export.check(&self.policy.registry.id)?;
        self.tx.clear().await?;
        self.tx.set_clock(export.now, Time::real());
        self.tx.reserve(export.last_object.into(), export.last_message.into());
        self.now = export.now;
        for registrar in &export.registrars {
            self.put_registrar(registrar).await?;
        }
        let mut used = BTreeSet::new();
        for domain in &export.domains {
            self.save(domain).await?;
            for key in domain.data.links() {
                self.tx.set_link(&domain.data.name, &key, true).await?;
                used.insert(key);
            }
        }
        self.import_objects(export.hosts, &used).await?;
        self.import_objects(export.contacts, &used).await?;
        for mut request in export.change_requests {
            request.info.runs_at = request.info.runs_at.map(|at| at.max(self.now));
            self.tx.put_request(&request).await?;
        }
        for (registrar, queue) in &export.queues {
            self.tx
                .put_messages(
                    registrar,
                    &queue.iter().map(|(id, message)| (*id, message)).collect::<Vec<_>>(),
                )
                .await?;
        }
        for Recorded { object, change } in &export.history {
            self.tx.record(object, change).await?;
        }
        Ok(())
    }

    async fn import_objects<T: Data>(&mut self, objects: Vec<Object<T>>, used: &BTreeSet<Key>) -> Result<()> {
        for mut object in objects {
            object.related.linked = used.contains(&object.key());
            self.save(&object).await?;
        }
        Ok(())
    }
}
