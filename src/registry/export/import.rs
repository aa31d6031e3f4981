//! Putting an export in the store's place. It checks what the types cannot see: that each thing is
//! there once, and that all it refers to is there.

use std::collections::{BTreeSet, HashMap};

use super::read::{Document, Record};
use crate::{
    model::{
        entity::{AnyEntity, Entity},
        object::{
            contact::ContactData,
            host::HostData,
            record::{Data, Object},
        },
        value::{
            key::{Key, Kind},
            refusal::{Code, Refusal},
            text::ClientId,
            time::Time,
        },
    },
    registry::{
        error::{Error, Result},
        flow::Flow,
        progress::Progress,
    },
    store::StoreError,
};

fn invalid(field: &str, why: String) -> Error {
    Refusal { field: Some(field.to_owned()), ..Code::Policy.because(why) }.into()
}

/// The numbers from 1 to `last` that have been seen, at one bit each.
struct Numbers {
    last: i64,
    seen: HashMap<i64, u64>,
}

impl Numbers {
    fn is_new(&mut self, number: i64) -> bool {
        let (word, bit) = (self.seen.entry(number >> 6).or_default(), 1 << (number & 63));
        (1..=self.last).contains(&number) && std::mem::replace(word, *word | bit) & bit == 0
    }
}

struct Seen {
    registrars: BTreeSet<ClientId>,
    objects: Numbers,
    messages: Numbers,
}

impl Flow<'_> {
    pub(super) async fn import(&mut self, document: Document, progress: &Progress) -> Result<()> {
        let (outline, mut records) = document.records();
        if outline.now > Time::CLOCK_LIMIT {
            return Err(invalid("now", format!("the clock stops at {}", Time::CLOCK_LIMIT)));
        } else if outline.last_object.max(outline.last_message) > 1 << 53 {
            return Err(invalid("last_object", "last_object or last_message is too large".into()));
        }
        progress.start(outline.records());
        self.tx.clear().await?;
        self.tx.set_clock(outline.now, Time::real());
        self.tx.reserve(outline.last_object, outline.last_message);
        self.now = outline.now;
        self.set_zones(&outline.zones).await?;
        for registrar in &outline.registrars {
            self.put_registrar(registrar).await?;
        }
        let ids = outline.registrars.iter().map(|registrar| &registrar.id);
        let mut seen = Seen {
            registrars: ids.chain([&self.policy.registry.id]).cloned().collect(),
            objects: Numbers { last: outline.last_object, seen: HashMap::new() },
            messages: Numbers { last: outline.last_message, seen: HashMap::new() },
        };

        while let Some(records) = records.recv().await.ok_or(StoreError::Abandoned)?? {
            self.require_new_names(&records).await?;
            for record in records {
                self.import_record(record, &mut seen).await?;
                progress.step();
            }
        }
        self.tx.count_queues().await?;
        if let Some((kind, name)) = self.tx.dangling_link().await? {
            return Err(invalid(
                "domains",
                format!("a domain uses {kind} {name}, which is not in the export"),
            ));
        }
        self.on_missing_links().await?;
        let unedited = self.policy.clone();
        self.reread_zones().await?;
        self.follow_change_from(&unedited).await?;
        // Only now is it known which of them are in use.
        if self.policy.purge_unused_after(None).is_some() {
            self.reschedule::<HostData>().await?;
            self.reschedule::<ContactData>().await?;
            self.tx.next_due().await?;
        }
        Ok(())
    }

    async fn require_new_names(&mut self, records: &[Record]) -> Result<()> {
        let key = |record: &Record| match record {
            Record::Domain(domain) => Some(domain.key()),
            Record::Host(host) => Some(host.key()),
            Record::Contact(contact) => Some(contact.key()),
            _ => None,
        };
        let keys: Vec<Key> = records.iter().filter_map(key).collect();
        for kind in Kind::ALL {
            let mut names: Vec<&str> = keys.iter().filter(|key| key.kind() == kind).map(Key::name).collect();
            names.sort_unstable();
            let repeated = names.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0].to_owned());
            let stored = if names.is_empty() { None } else { self.tx.existing(kind, &names).await?.pop() };
            if let Some(name) = repeated.or(stored) {
                return Err(invalid(&format!("{kind}s"), format!("{kind} {name} is there twice")));
            }
        }
        Ok(())
    }

    async fn import_record(&mut self, record: Record, seen: &mut Seen) -> Result<()> {
        match record {
            Record::Domain(domain) => self.import_object(&domain, seen).await,
            Record::Host(host) => self.import_object(&host, seen).await,
            Record::Contact(contact) => self.import_object(&contact, seen).await,
            Record::ChangeRequest(mut request) => {
                let info = &mut request.info;
                let is_sound =
                    seen.registrars.contains(&info.registrar) && seen.objects.is_new(request.number);
                if !is_sound || self.tx.change_request(&info.id).await?.is_some() {
                    let why =
                        format!("{} is there twice, or has a wrong number or an unknown owner", info.id);
                    return Err(invalid("change_requests", why));
                }
                info.runs_at = info.runs_at.map(|at| at.max(self.now));
                Ok(self.tx.put_change_request(&request).await?)
            }
            Record::Message(registrar, id, message) => {
                if !seen.registrars.contains(&registrar) || !seen.messages.is_new(id) {
                    return Err(invalid(
                        "queues",
                        format!("{registrar} is not a registrar, or its queue has a wrong id"),
                    ));
                }
                Ok(self.tx.put_message(&registrar, id, &message).await?)
            }
            Record::Entity(entity) => match *entity {
                AnyEntity::Account(it) => self.import_entity(&it, seen).await,
                AnyEntity::HeldFunds(it) => self.import_entity(&it, seen).await,
                AnyEntity::AddGraceMonth(it) => self.import_entity(&it, seen).await,
                AnyEntity::Allocation(it) => self.import_entity(&it, seen).await,
                AnyEntity::Application(it)
                    if !seen.objects.is_new(it.domain.id) && !it.launch.status.is_final() =>
                {
                    Err(invalid("entities", format!("application {} has a wrong id", it.id)))
                }
                AnyEntity::Application(it) => self.import_entity(&*it, seen).await,
                AnyEntity::Maintenance(it) => self.import_entity(&*it, seen).await,
                AnyEntity::ZoneEdits(it) => self.import_entity(&it, seen).await,
                AnyEntity::ZoneChange(it) => self.import_entity(&it, seen).await,
                AnyEntity::ListPart(it) => self.import_entity(&it, seen).await,
                AnyEntity::LedgerEntry(it) => self.import_entity(&it, seen).await,
            },
            Record::Change(recorded) => Ok(self.tx.record(&recorded.object, &recorded.change).await?),
        }
    }

    async fn import_entity<T: Entity>(&mut self, entity: &T, seen: &Seen) -> Result<()> {
        let name = entity.name();
        if entity.owner().is_some_and(|owner| !seen.registrars.contains(owner))
            || self.tx.entity::<T>(&name).await?.is_some()
        {
            return Err(invalid(
                "entities",
                format!("the {} {name} is there twice, or has an unknown owner", T::KIND),
            ));
        }
        Ok(self.tx.put_entity(entity).await?)
    }

    async fn import_object<T: Data>(&mut self, object: &Object<T>, seen: &mut Seen) -> Result<()> {
        let key = object.key();
        if !seen.registrars.contains(&object.sponsor) || !seen.objects.is_new(object.id) {
            return Err(invalid(
                &format!("{}s", T::KIND),
                format!("{key} has a wrong id or an unknown sponsor"),
            ));
        }
        for used in object.data.links() {
            self.tx.set_link(key.name(), &used, true).await?;
        }
        let due = object.next_event(&self.policy).map(|(at, _)| at.max(self.now));
        self.made_due |= due == Some(self.now);
        Ok(self.tx.add(object, due).await?)
    }
}
