//! Objects that the log uses and never creates, made from what it shows of them.

use std::collections::HashSet;

use anyhow::Result;

use super::{
    clients::Clients,
    secrets,
    step::{Step, data_of, object_of},
};
use crate::{
    app::logs::text::{descendants, domain_name},
    epp::{
        observe::{key_of, listed, observe, time_of},
        xml::Element,
    },
    model::{
        object::{
            domain::{DomainContact, NameServer},
            info::{Details, Info},
            observation::{Observation, Shown},
            role::Role,
        },
        value::{
            grace::RgpStatus,
            key::{Key, Kind},
            status::{Status, StatusEntry},
            text::{ClientId, ContactId, Literal},
        },
        zone_policy::Presence,
    },
    registry::{Error, Registry},
};

pub struct Objects<'a> {
    registry: &'a Registry,
    /// Those that may not be as the log's registry has them, until an info shows them.
    pub unsure: HashSet<Key>,
    /// Those that are older than the log.
    pub adopted: HashSet<Key>,
}

/// One command of the log and its answer, with our ids in them.
pub struct Asked<'a> {
    pub step: &'a Step,
    pub client: &'a ClientId,
    pub key: &'a Key,
    pub command: &'a Element,
    pub answer: &'a Element,
    /// The next info of the object, if nothing changes it before then.
    pub later: Option<Element>,
}

fn entry(status: Status) -> StatusEntry {
    StatusEntry { status, text: None, lang: None }
}

impl<'a> Objects<'a> {
    pub fn new(registry: &'a Registry) -> Self {
        Self { registry, unsure: HashSet::new(), adopted: HashSet::new() }
    }

    pub async fn info(&self, key: &Key) -> Option<Info> {
        self.registry.view(key).await.ok().map(|view| view.info)
    }

    /// Whether we know nothing of it, or may know it wrong. A purged object keeps its history.
    pub async fn is_in_doubt(&self, key: &Key) -> bool {
        self.unsure.contains(key) || self.registry.history(key, 0, 1).await.is_err()
    }

    /// If the preset has no place for the object, the command that needs it will show that.
    pub async fn adopt(&mut self, observation: Observation, viewer: &ClientId) -> Result<()> {
        if self.info(&observation.key).await.is_none() {
            self.adopted.insert(observation.key.clone());
        }
        self.unsure.insert(observation.key.clone());
        let Shown { registrant, contacts, ns, .. } = &observation.shown;
        let contacts = registrant.iter().flatten().chain(contacts.iter().flatten().map(|it| &it.id));
        let hosts = ns.iter().flatten().map(|it| &it.name).chain(&observation.shown.subordinate_hosts);
        for used in
            contacts.cloned().map(Key::Contact).chain(hosts.cloned().map(Key::Host)).collect::<Vec<_>>()
        {
            if self.info(&used).await.is_none() {
                self.adopted.insert(used.clone());
                self.unsure.insert(used);
            }
        }
        match self.registry.adopt(observation, viewer.clone()).await {
            Err(Error::Refused(_)) => Ok(()),
            adopted => Ok(adopted?),
        }
    }

    pub async fn remove(&mut self, key: &Key, viewer: &ClientId) -> Result<()> {
        self.adopt(
            Observation { key: key.clone(), shown: Shown { is_gone: true, ..Shown::default() } },
            viewer,
        )
        .await
    }

    async fn provide(&mut self, key: Key, viewer: &ClientId) -> Result<()> {
        match self.info(&key).await.is_none() && self.is_in_doubt(&key).await {
            true => self.adopt(key.into(), viewer).await,
            false => Ok(()),
        }
    }

    pub async fn prepare_check(&mut self, answer: &Element, viewer: &ClientId) -> Result<()> {
        for result in data_of(answer).into_iter().flat_map(|data| &data.children) {
            let (Some(key), Some(name)) = (key_of(result), result.children.first()) else { continue };
            let reason = result.get("reason").map(|it| it.token().to_lowercase()).unwrap_or_default();
            let is_barred = ["reserv", "invalid", "block", "premium", "token", "syntax"]
                .iter()
                .any(|it| reason.contains(it));
            match name.attribute("avail").as_deref() {
                Some("0" | "false") if !is_barred => self.provide(key, viewer).await?,
                Some("1" | "true") if self.unsure.contains(&key) => self.remove(&key, viewer).await?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Makes what must have been there for the log's answer to be right.
    pub async fn prepare(&mut self, asked: &Asked<'_>, clients: &Clients<'_>) -> Result<()> {
        let Asked { step, client, key, command, .. } = *asked;
        if step.succeeded() && !step.is_query() {
            for used in self.used_by(command, key) {
                self.provide(used, client).await?;
            }
        }
        if !self.is_in_doubt(key).await {
            return Ok(());
        }
        match (step.verb(), step.code().unwrap_or_default()) {
            ("create", 2302) => self.provide(key.clone(), client).await,
            ("create", ..2000) | ("info" | "delete" | "renew", 2303) if self.unsure.contains(key) => {
                self.remove(key, client).await
            }
            // These are given before the object is looked for.
            ("create", _) | (_, 2000..=2005 | 2100..=2103 | 2303 | 2307) => Ok(()),
            _ => {
                let shown = self.presupposed(asked, clients).await?;
                let is_whole = step.verb() == "info" && shown.created_at.is_some();
                self.adopt(Observation { key: key.clone(), shown }, client).await?;
                if is_whole {
                    self.unsure.remove(key);
                }
                Ok(())
            }
        }
    }

    /// The contacts and hosts that a command names, and a new host's domain.
    fn used_by(&self, command: &Element, key: &Key) -> Vec<Key> {
        let used = |element: &Element| match &*element.name {
            "registrant" | "contact" => element.token().parse().ok().map(Key::Contact),
            "hostObj" => domain_name(&element.token()).map(Key::Host),
            _ => None,
        };
        let above = if let Key::Host(name) = key {
            self.registry.policy().superordinate(name).ok().flatten()
        } else {
            None
        };
        descendants(command).into_iter().filter_map(used).chain(above.map(Key::Domain)).collect()
    }

    async fn presupposed(&self, asked: &Asked<'_>, clients: &Clients<'_>) -> Result<Shown> {
        let Asked { step, client, key, answer, .. } = *asked;
        let policy = self.registry.policy();
        let seen = |frame: &Element| {
            let mut shown = observe(frame, &policy.description).filter(|it| it.key == *key)?.shown;
            // RFC 9154 §5.3: an empty authInfo in an info says that one is set.
            if shown.auth_info.is_none() && data_of(frame).is_some_and(|it| it.get("authInfo").is_some()) {
                shown.auth_info = Some(Some(secrets::stand_in(&policy)));
            }
            Some(shown)
        };
        let is_unchanged = step.is_query() || !step.succeeded();
        let later = asked.later.as_ref().filter(|_| is_unchanged).and_then(seen);
        let mut shown = match (seen(answer), later) {
            (Some(own), _) if step.verb() == "info" => own,
            (own, later) if is_unchanged => {
                Shown { transfer: own.and_then(|it| it.transfer), ..later.unwrap_or_default() }
            }
            _ => self.before(asked).await,
        };
        // The sponsor alone is shown the authInfo, and may change the object.
        let is_own = match step.verb() {
            "transfer" | "transfer-cancel" => false,
            _ if step.code() == Some(2201) => false,
            _ if step.is_query() => shown.auth_info.is_some() || shown.sponsor.is_none(),
            _ => true,
        };
        let held_by = self.info(key).await.map(|info| info.registrar).filter(|it| it != client);
        let transfer = seen(answer).and_then(|it| it.transfer).filter(|_| step.verb() == "transfer");
        let acting = transfer.map(|it| it.losing).filter(|it| it != client && *it != policy.registry.id);
        let other = ClientId::literal(if &**client == "ClientY" { "ClientX" } else { "ClientY" });
        match (&shown.sponsor, is_own) {
            (Some(_), true) => {}
            (None, true) => shown.sponsor = (!step.is_query()).then(|| client.clone()),
            (_, false) => {
                let sponsor = shown.sponsor.take().or(acting).or(held_by).unwrap_or(other);
                clients.enrol(shown.sponsor.insert(sponsor)).await?;
            }
        }
        Ok(shown)
    }

    /// What a command that succeeded says of the object before it.
    async fn before(&self, Asked { step, key, command, .. }: &Asked<'_>) -> Shown {
        let (info, object) = (self.info(key).await, object_of(command));
        let [added, removed] =
            ["add", "rem"].map(|part| object.and_then(|it| it.get(part)).map(listed).unwrap_or_default());
        let restore = command.find(&|it| it.name == "restore").and_then(|it| it.attribute("op"));
        let is_set = |status: &&Status| {
            (status.is_client() || status.is_server())
                && !status.to_string().to_lowercase().contains(step.verb())
        };
        let mut statuses: Vec<_> =
            info.iter().flat_map(|it| &it.statuses).filter(is_set).copied().map(entry).collect();
        edit(&mut statuses, added.statuses, removed.statuses, |one, other| one.status == other.status);
        statuses.extend(restore.as_ref().map(|_| entry(Status::PendingDelete)));
        statuses.extend(step.verb().starts_with("transfer-").then(|| entry(Status::PendingTransfer)));
        let mut shown = Shown { statuses: Some(statuses), ..Shown::default() };
        let details = info.map(|it| it.details);
        if key.kind() == Kind::Host {
            let mut addresses =
                if let Some(Details::Host(host)) = details { host.addresses } else { Vec::new() };
            edit(&mut addresses, added.addresses, removed.addresses, PartialEq::eq);
            shown.addresses = Some(addresses);
        } else if let Key::Domain(name) = key {
            let held = if let Some(Details::Domain(domain)) = details { Some(domain) } else { None };
            let (mut contacts, registrant) =
                held.as_ref().map(|it| (it.contacts.clone(), it.registrant.clone())).unwrap_or_default();
            let mut ns: Vec<_> = held.iter().flat_map(|it| &it.ns).cloned().map(NameServer::named).collect();
            let (policy, stand_in) = (self.registry.policy(), || ContactId::literal("not-logged"));
            let zone = policy.for_domain(name);
            edit(&mut ns, added.ns, removed.ns, |one, other| one.name == other.name);
            edit(&mut contacts, added.contacts, removed.contacts, PartialEq::eq);
            for role in Role::STANDARD
                .map(Role::literal)
                .into_iter()
                .filter(|it| zone.presence(it) == Presence::Required)
            {
                let is_lacking = contacts.iter().all(|it| it.role != role);
                contacts.extend(is_lacking.then(|| DomainContact { role, id: stand_in() }));
            }
            shown.registrant = Some(registrant.or((zone.registrant == Presence::Required).then(stand_in)));
            (shown.contacts, shown.ns) = (Some(contacts), Some(ns));
            shown.expires_at = object.and_then(|it| time_of(it.get("curExpDate")?.token().get(..10)?));
            shown.dnssec = command
                .find(&|it| it.name == "rem" && it.ns.prefix() == Some("secDNS"))
                .and_then(|it| listed(it).dnssec);
            shown.rgp_statuses = restore.map(|op| {
                vec![if op == "report" { RgpStatus::PendingRestore } else { RgpStatus::RedemptionPeriod }]
            });
        }
        shown
    }
}

/// Takes an update back: what it adds was not there, and what it removes was.
fn edit<T>(
    held: &mut Vec<T>,
    added: Option<Vec<T>>,
    removed: Option<Vec<T>>,
    is_same: impl Fn(&T, &T) -> bool,
) {
    let (added, removed) = (added.unwrap_or_default(), removed.unwrap_or_default());
    held.retain(|it| !added.iter().chain(&removed).any(|other| is_same(it, other)));
    held.extend(removed);
}
