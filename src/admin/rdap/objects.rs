//! The object classes of RFC 9083 §5, with the statuses of RFC 8056.

use std::{fmt::Display, net::IpAddr};

use serde_json::{Value, json};

use super::card::{Card, of_registrar};
use crate::{
    admin::{
        client::escape,
        problem::{Problem, Result},
    },
    model::{
        object::info::{Details, DomainInfo, Info},
        value::{dnssec::Dnssec, key::Key, name::DomainName, text::ContactId, time::Time},
    },
    registry::{Error, Registry},
};

pub const MEDIA_TYPE: &str = "application/rdap+json";

pub struct Lookup<'a> {
    pub registry: &'a Registry,
    pub base: &'a str,
    pub redacts: bool,
    pub now: Time,
}

fn if_found<T>(read: std::result::Result<T, Error>) -> Result<Option<T>> {
    match read {
        Ok(found) => Ok(Some(found)),
        Err(Error::Refused(_)) => Ok(None),
        Err(failure) => Err(Problem::from(failure)),
    }
}

/// RFC 8056 §2 spells each status as words, and renames two.
fn status(epp: impl Display) -> String {
    match &*epp.to_string() {
        "ok" => "active".into(),
        "linked" => "associated".into(),
        camel => camel
            .chars()
            .flat_map(|c| c.is_uppercase().then_some(' ').into_iter().chain(c.to_lowercase()))
            .collect(),
    }
}

/// RFC 9083 §10.2.4 has no word for a registry's own roles, which are left out.
fn role(epp: &str) -> Option<&'static str> {
    [("admin", "administrative"), ("tech", "technical"), ("billing", "billing")]
        .into_iter()
        .find(|it| it.0 == epp)
        .map(|it| it.1)
}

fn secure_dns(Dnssec { max_sig_life, ds, keys }: &Dnssec) -> Value {
    let ds = ds.iter().map(|it| json!({"keyTag": it.key_tag, "algorithm": it.alg, "digestType": it.digest_type, "digest": it.digest}));
    let keys = keys.iter().map(|it| json!({"flags": it.flags, "protocol": it.protocol, "algorithm": it.alg, "publicKey": it.pub_key}));
    pruned(json!({
        "delegationSigned": ds.len() + keys.len() > 0,
        "maxSigLife": max_sig_life,
        "dsData": ds.collect::<Vec<_>>(),
        "keyData": keys.collect::<Vec<_>>(),
    }))
}

/// Without its members that are null or empty.
fn pruned(mut object: Value) -> Value {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, it| !it.is_null() && *it != json!([]) && *it != json!({}));
    }
    object
}

impl Lookup<'_> {
    async fn info(&self, key: Key) -> Result<Option<Info>> {
        Ok(if_found(self.registry.view(&key).await)?.map(|view| view.info))
    }

    fn start(&self, class: &str, name: &str) -> Value {
        let url = format!("{}{class}/{}", self.base, escape(name));
        json!({"objectClassName": class, "links": [{"value": url, "rel": "self", "href": url, "type": MEDIA_TYPE}]})
    }

    fn named(&self, class: &str, name: &DomainName) -> Value {
        let mut object = self.start(class, name);
        object["ldhName"] = json!(name);
        object["unicodeName"] = json!(Some(name.unicode()).filter(|unicode| **unicode != **name));
        object
    }

    /// Adds what an object has when it is the one that was asked for.
    fn complete(&self, mut object: Value, info: &Info) -> Value {
        let domain = if let Details::Domain(domain) = &info.details { Some(domain) } else { None };
        let graces = domain.iter().flat_map(|it| &it.rgp_statuses).map(status);
        let statuses: indexmap::IndexSet<String> = info.statuses.iter().map(status).chain(graces).collect();
        let events = [
            ("registration", Some(info.created_at)),
            ("expiration", domain.map(|it| it.expires_at)),
            ("last changed", info.updated_at),
            ("transfer", info.transferred_at),
            ("last update of RDAP database", Some(self.now)),
        ];
        object["status"] = json!(statuses);
        object["events"] = events
            .into_iter()
            .filter_map(|(action, date)| Some(json!({"eventAction": action, "eventDate": date?})))
            .collect();
        pruned(object)
    }

    fn registrar(&self, id: &str) -> Value {
        self.party(id, "registrar", of_registrar(id))
    }

    fn party(&self, id: &str, role: &str, card: Value) -> Value {
        let mut entity = self.start("entity", id);
        (entity["handle"], entity["vcardArray"]) = (id.into(), card);
        entity["roles"] = Some(role).filter(|role| !role.is_empty()).into_iter().collect();
        pruned(entity)
    }

    fn server(&self, name: &DomainName, addresses: &[IpAddr]) -> Value {
        let (mut server, (v4, v6)): (_, (Vec<&IpAddr>, Vec<_>)) =
            (self.named("nameserver", name), addresses.iter().partition(|it| it.is_ipv4()));
        server["ipAddresses"] = pruned(json!({"v4": v4, "v6": v6}));
        pruned(server)
    }

    pub async fn domain(&self, name: &DomainName) -> Result<Option<Value>> {
        let Some(info) = self.info(Key::Domain(name.clone())).await? else { return Ok(None) };
        let Details::Domain(domain) = &info.details else { return Ok(None) };
        let mut object = self.named("domain", name);
        (object["handle"], object["secureDNS"]) = (json!(info.roid), secure_dns(&domain.dnssec));
        object["nameservers"] = self.servers_of(domain).await?.into();
        let others = domain.contacts.iter().filter_map(|it| Some((role(&it.role)?, &it.id)));
        let contacts: Vec<(&str, &ContactId)> =
            domain.registrant.iter().map(|id| ("registrant", id)).chain(others).collect();
        let (mut entities, mut redacted) = (Vec::new(), Vec::new());
        for (role, id) in contacts {
            if let Some(Info { details: Details::Contact(contact), .. }) =
                self.info(Key::Contact(id.clone())).await?
            {
                let card = Card::new(&contact, self.redacts);
                redacted.extend(card.redactions(&format!("$.entities[{}]", entities.len()), role));
                entities.push(self.party(id, role, card.into_json()));
            }
        }
        entities.push(self.registrar(&info.registrar));
        (object["entities"], object["redacted"]) = (entities.into(), redacted.into());
        Ok(Some(self.complete(object, &info)))
    }

    async fn servers_of(&self, domain: &DomainInfo) -> Result<Vec<Value>> {
        let mut servers = Vec::new();
        for name in &domain.ns {
            servers.push(match domain.glue.get(name) {
                Some(addresses) => self.server(name, addresses),
                None => self.host(name).await?.map_or_else(|| self.server(name, &[]), |(server, _)| server),
            });
        }
        Ok(servers)
    }

    async fn host(&self, name: &DomainName) -> Result<Option<(Value, Info)>> {
        let Some(info) = self.info(Key::Host(name.clone())).await? else { return Ok(None) };
        let Details::Host(host) = &info.details else { return Ok(None) };
        let mut server = self.server(name, &host.addresses);
        server["handle"] = json!(info.roid);
        Ok(Some((server, info)))
    }

    /// A host attribute is no object, and is found only in the domain that it lies under.
    pub async fn name_server(&self, name: &DomainName) -> Result<Option<Value>> {
        if let Some((mut server, info)) = self.host(name).await? {
            server["entities"] = json!([self.registrar(&info.registrar)]);
            return Ok(Some(self.complete(server, &info)));
        }
        let Ok(Some(parent)) = self.registry.policy().superordinate(name) else { return Ok(None) };
        Ok(match self.info(Key::Domain(parent)).await? {
            Some(Info { details: Details::Domain(domain), .. }) => {
                domain.glue.get(name).map(|addresses| self.server(name, addresses))
            }
            _ => None,
        })
    }

    /// A contact, or else a registrar.
    pub async fn entity(&self, id: &str) -> Result<Option<Value>> {
        if let Ok(contact) = id.parse()
            && let Some(info) = self.info(Key::Contact(contact)).await?
            && let Details::Contact(contact) = &info.details
        {
            let card = Card::new(contact, self.redacts);
            let redacted = card.redactions("$", "");
            let mut entity = self.party(id, "", card.into_json());
            entity["redacted"] = redacted.into();
            return Ok(Some(self.complete(entity, &info)));
        }
        let Ok(registrar) = id.parse() else { return Ok(None) };
        let exists = self.registry.policy().registry.id == registrar
            || if_found(self.registry.registrar(&registrar).await)?.is_some();
        Ok(exists.then(|| self.registrar(id)))
    }
}
