//! The one table of services. The greeting, login, `[services]`, the decoder, the response and the
//! transcript's mask all come from it.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::Deserialize;

use super::{
    ext::{change_link, change_poll, change_request, practices, rgp, secdns, sync, whois_inf},
    mapping::{contact, domain, host},
    seam::{Service, Services},
    xml::{self, Element, Malformed},
};
use crate::model::policy::Policy;

/// In the order of the greeting, and of the elements in a response's `<extension>`.
pub static SERVICES: &[Service] = &[
    domain::SERVICE,
    host::SERVICE,
    contact::SERVICE,
    change_request::SERVICE,
    change_poll::SERVICE,
    secdns::SERVICE,
    rgp::SERVICE,
    sync::SERVICE,
    change_link::SERVICE,
    practices::UNHANDLED_NAMESPACES,
    practices::SECURE_AUTH_INFO,
    whois_inf::SERVICE,
];

pub fn all_services() -> Services {
    Services(SERVICES.iter().collect())
}

pub fn service_at(uri: &str) -> Option<&'static Service> {
    SERVICES.iter().find(|service| service.ns.uri() == uri)
}

pub fn service_of(element: &Element) -> Option<&'static Service> {
    service_at(element.ns.known()?.uri)
}

/// Parses XML in which the services' namespaces are known.
pub fn parse(text: &str, max_depth: usize) -> Result<Element, Malformed> {
    xml::parse(text, max_depth, |uri| service_at(uri).map(|service| service.ns.clone()))
}

/// The key of a row, as `[services]` has it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct ServiceKey(&'static str);

impl<'de> Deserialize<'de> for ServiceKey {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        static KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| SERVICES.iter().map(|it| it.key).collect());
        let given = String::deserialize(deserializer)?;
        let known = KEYS.iter().find(|key| **key == given);
        known.map(|key| Self(key)).ok_or_else(|| serde::de::Error::unknown_variant(&given, &KEYS))
    }
}

/// `[services]`: the rows that are switched on or off.
#[derive(Clone, Default, Deserialize)]
pub struct Switches(BTreeMap<ServiceKey, bool>);

impl Switches {
    pub fn get(&self, key: &'static str) -> Option<bool> {
        self.0.get(&ServiceKey(key)).copied()
    }

    /// What the greeting lists: the services that are on and that this policy has a use for.
    pub fn offered(&self, policy: &Policy) -> Services {
        let is_on = |service: &Service| self.get(service.key).unwrap_or(service.is_default);
        let has_base =
            |service: &Service| SERVICES.iter().filter(|it| Some(it.key) == service.needs).all(is_on);
        Services(SERVICES.iter().filter(|it| is_on(it) && has_base(it) && (it.applies)(policy)).collect())
    }
}
