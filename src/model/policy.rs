//! What the RFCs leave to each registry: zones, periods and limits.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Bound::{Included, Unbounded},
    sync::Arc,
};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    description::declarations::Description,
    dialect::Dialect,
    extension::launch::PhaseKind,
    registrar::Profile,
    value::{
        auth::Password,
        key::Key,
        name::{DomainName, Zone},
        priority::Delays,
        refusal::{Code, Refusal},
        roid::{Roid, RoidPatterns, RoidSuffix},
        text::{ClientId, Literal, Reason, Who},
        time::Span,
    },
    zone_change::ZoneChanges,
    zone_policy::{NsForm, ZoneKeys, ZonePolicy},
};
use crate::model::{
    description::template::Template,
    extension::{launch::LAUNCH, security::LOGIN_SECURITY, service_key::ServiceKey},
    money::bill::CHARGE,
};

#[derive(Clone, Debug)]
pub struct Policy {
    pub registry: RegistryPolicy,
    pub dialect: Dialect,
    pub description: Arc<Description>,
    /// What every registrar's profile starts from.
    pub profile: Profile,
    /// The keys of the services that are offered.
    pub services: BTreeSet<String>,
    /// The rules for what belongs to no zone: contacts, and domains whose zone is no longer served.
    pub defaults: ZonePolicy,
    pub zones: BTreeMap<Zone, Arc<ZonePolicy>>,
    /// What makes `zones` differ from those of the configuration.
    pub changes: Arc<ZoneChanges>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RegistryPolicy {
    /// The `upID` of the registry's own changes.
    pub id: ClientId,
    pub roid_suffix: RoidSuffix,
    /// RFC 9154.
    pub secure_auth_info: bool,
    /// The sponsor gets a change poll, beside trnData, for another registrar's transfer commands.
    pub transfer_change_poll: bool,
    pub max_check_names: usize,
    /// Where a URS suspension delegates to when it names no name servers.
    pub urs_name_servers: Vec<DomainName>,
    pub change_request_delay: Delays,
    /// What stands before the suffix in a new object's ROID.
    pub roids: RoidPatterns,
    /// An operator's new domain gets a made-up contact wherever its zone requires one.
    pub placeholder_contacts: bool,
    /// The gaining registrar's last trnData comes with panData.
    pub transfer_pan_data: bool,
    pub unused_purge: UnusedPurge,
    /// URIs that a login may name although they are not offered. A `*` at the end stands for any ending.
    pub accepted_uris: Vec<String>,
    /// The keys of services that work whether or not the login names them.
    pub implied_services: Vec<String>,
    /// The keys of services that the greeting leaves out, and that a login may not name.
    pub unlisted_services: Vec<String>,
    /// With `false`, a sponsor is told only what `dialect.messages` has a text for.
    pub change_polls: bool,
    /// A domain or host command with a capital in its name is refused.
    pub lower_case_only: bool,
    /// A fee check that names a class gets no price for a name of another class.
    pub check_fee_class: bool,
    /// A restore or a sync needs no empty `<domain:chg>`.
    pub bare_updates: bool,
    /// The zone of a domain name that a command gives without one.
    pub implied_zone: Option<Zone>,
    /// The id that a registrar's new contact gets, whatever id its create has.
    pub contact_id: Option<Template>,
    /// With `false`, a registrar is sent no trnData and no panData.
    pub standard_messages: bool,
}

/// What the change poll says when the clock purges a host or contact that no domain uses.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct UnusedPurge {
    pub who: Who,
    pub reason: Reason,
    /// The operation is `autoDelete`, or with `false`, `delete`.
    pub automatic: bool,
}

impl Default for UnusedPurge {
    fn default() -> Self {
        Self {
            who: Who::literal("Batch"),
            reason: Reason::literal("Not used by any domain"),
            automatic: true,
        }
    }
}

impl Default for RegistryPolicy {
    fn default() -> Self {
        Self {
            id: ClientId::literal("Registry"),
            roid_suffix: RoidSuffix::literal("SANDBOX"),
            secure_auth_info: false,
            transfer_change_poll: false,
            max_check_names: 50,
            change_request_delay: Delays::default(),
            roids: RoidPatterns::default(),
            placeholder_contacts: false,
            transfer_pan_data: true,
            unused_purge: UnusedPurge::default(),
            accepted_uris: Vec::new(),
            implied_services: Vec::new(),
            unlisted_services: Vec::new(),
            change_polls: true,
            lower_case_only: false,
            check_fee_class: true,
            bare_updates: false,
            implied_zone: None,
            contact_id: None,
            standard_messages: true,
            urs_name_servers: ["ns1.urs-provider.invalid", "ns2.urs-provider.invalid"]
                .map(DomainName::literal)
                .into(),
        }
    }
}

impl RegistryPolicy {
    pub fn accepts(&self, uri: &str) -> bool {
        self.accepted_uris
            .iter()
            .any(|it| it.strip_suffix('*').map_or(it == uri, |start| uri.starts_with(start)))
    }
}

impl Policy {
    pub fn offers(&self, service: ServiceKey) -> bool {
        self.services.contains(service.0)
    }

    pub fn require_service(&self, service @ ServiceKey(key): ServiceKey) -> Result<(), Refusal> {
        let refusal = || {
            Code::Policy.because(format!("no client could see this; set services.{key} = true")).conflict()
        };
        self.offers(service).then_some(()).ok_or_else(refusal)
    }

    pub fn permit_password(&self, password: &Password) -> Result<(), Refusal> {
        let why = match self.offers(LOGIN_SECURITY) {
            true if password.reveal() == Password::ELSEWHERE => "must not be the constant of RFC 8807",
            false if password.is_long() => "must be 6 to 16 characters long, unless services.login-sec is on",
            _ => return Ok(()),
        };
        Err(Code::Policy.because(format!("password: {why}")).field("password"))
    }

    /// In any version, or through the charge extension.
    pub fn offers_fees(&self) -> bool {
        self.services
            .range::<str, _>((Included("fee"), Unbounded))
            .next()
            .is_some_and(|key| key.starts_with("fee"))
            || self.offers(CHARGE)
    }

    /// A registrar has one balance, whatever the zone.
    pub fn currency_warning(&self) -> Option<String> {
        let currencies: BTreeSet<&str> = self.zones.values().map(|zone| &*zone.currency).collect();
        let list = Vec::from_iter(currencies);
        (list.len() > 1).then(|| {
            format!(
                "the zones charge in {}, but a registrar has one balance, and nothing is converted",
                list.join(" and ")
            )
        })
    }

    /// Refuses rules that only a service that is off could apply.
    pub fn permit_zone(&self, zone: &ZonePolicy) -> Result<(), Refusal> {
        let field = match zone {
            _ if self.offers(LAUNCH) => return Ok(()),
            ZonePolicy { phase, .. } if *phase != PhaseKind::Open => "phase",
            ZonePolicy { claims, .. } if claims.count() > 0 => "claims",
            _ => return Ok(()),
        };
        let why = format!("{field}: it needs services.launch = true in the server's configuration");
        Err(Code::Policy.because(why).field(field))
    }

    /// The rules of a zone that is added to these.
    pub fn new_zone(&self, keys: &ZoneKeys) -> Result<ZonePolicy, Refusal> {
        let mut rules = if keys.is_empty() { self.defaults.clone() } else { self.defaults.with(keys)? };
        // The greeting, which is fixed at start, offers no host objects.
        if !self.has_host_objects() {
            rules.name_servers = NsForm::Attributes;
        }
        Ok(rules)
    }

    /// The most specific zone that `name` is or lies in.
    pub fn zone_of(&self, name: &DomainName) -> Option<(&Zone, &ZonePolicy)> {
        let endings = name.match_indices('.').map(|(at, _)| &name[at + 1..]);
        [&**name].into_iter().chain(endings).chain(["."]).find_map(|ending| self.zone(ending))
    }

    fn zone(&self, name: &str) -> Option<(&Zone, &ZonePolicy)> {
        self.zones.get_key_value(name).map(|(zone, rules)| (zone, &**rules))
    }

    /// The zone for made-up names: `example` if it is served, and otherwise the first but the root.
    pub fn usual_zone(&self) -> &str {
        let names = || self.zones.keys().map(|zone| &**zone);
        names()
            .find(|zone| *zone == "example")
            .or_else(|| names().find(|zone| *zone != "."))
            .unwrap_or("example")
    }

    /// The rules for what belongs to no zone, but must take after one.
    pub fn for_first_zone(&self) -> &ZonePolicy {
        self.zones.values().next().map_or(&self.defaults, |zone| zone)
    }

    /// The zone that is written as `com`, `COM` or `dotCOM`.
    pub fn zone_called(&self, name: &str) -> Option<&Zone> {
        let name = name.to_ascii_lowercase();
        let find = |name: &str| self.zones.keys().find(|zone| ***zone == *name);
        find(&name).or_else(|| find(name.strip_prefix("dot")?))
    }

    /// The zone that `name` is directly under.
    pub fn zone_of_domain(&self, name: &DomainName) -> Option<(&Zone, &ZonePolicy)> {
        let parent = name.split_once('.').map_or(".", |(_, parent)| parent);
        self.zone(parent)
    }

    pub fn for_domain(&self, name: &DomainName) -> &ZonePolicy {
        self.zone_of_domain(name).map_or(&self.defaults, |(_, policy)| policy)
    }

    pub fn for_object(&self, key: &Key) -> &ZonePolicy {
        match key {
            Key::Domain(name) => self.for_domain(name),
            Key::Host(name) => self.zone_of(name).map_or(&self.defaults, |(_, policy)| policy),
            Key::Contact(_) => &self.defaults,
        }
    }

    pub fn holds_zone(&self, name: &DomainName) -> bool {
        self.zones
            .keys()
            .any(|zone| zone.strip_suffix(&**name).is_some_and(|rest| rest.is_empty() || rest.ends_with('.')))
    }

    /// The zone in which `name` could be registered.
    pub fn registrable(&self, name: &DomainName) -> Result<&ZonePolicy, Refusal> {
        name.require_idna2008().map_err(|refusal| refusal.field("name"))?;
        let refusal = match self.zone_of_domain(name) {
            Some(_) if self.holds_zone(name) => {
                Code::Policy.because(format!("{name} is a zone served here, or has one below it"))
            }
            Some((_, policy)) => {
                if !name.has_reserved_hyphens() {
                    return Ok(policy);
                }
                Code::ValueSyntax
                    .because(format!("{name} has hyphens in the third and fourth place, but is no A-label"))
            }
            _ => {
                let zones: Vec<&str> = self.zones.keys().map(|zone| &**zone).collect();
                Code::Policy.because(format!(
                    "{name} is not directly under a zone served here ({})",
                    zones.join(", ")
                ))
            }
        };
        Err(refusal.field("name"))
    }

    /// The domain that a host of this name is subordinate to; `None` if the host is external.
    pub fn superordinate(&self, host: &DomainName) -> Result<Option<DomainName>, Refusal> {
        let refuse = |why: &str| Err(Code::Policy.because(format!("{host} {why}")).field("name"));
        host.require_qualified().map_err(|refusal| refusal.field("name"))?;
        let Some((zone, policy)) = self.zone_of(host) else { return Ok(None) };
        match host.registrable_in(zone) {
            None => refuse("is a zone, not a host"),
            Some(_) if policy.name_servers == NsForm::Attributes => {
                refuse("is in a zone that uses host attributes, not host objects")
            }
            domain => Ok(domain),
        }
    }

    pub fn new_roid(&self, key: &Key, number: i64) -> Roid {
        let zone = match key {
            Key::Domain(name) | Key::Host(name) => self.zone_of(name).map(|(zone, _)| &**zone),
            Key::Contact(_) => None,
        };
        self.registry.roids.fill(key, number, zone.unwrap_or_default(), &self.registry.roid_suffix)
    }

    /// All of the zones' rules that an object's next event depends on. A zone that has the default ones is left out.
    pub fn schedule_rules(&self) -> impl PartialEq + Serialize {
        fn of(it: &ZonePolicy) -> impl PartialEq + Serialize {
            (it.on_expiry, it.expiry_delay, &it.expiry_stages, it.purge_unused_after, it.review_outcome)
        }
        let own = self
            .zones
            .iter()
            .map(|(zone, rules)| (zone, of(rules)))
            .filter(|(_, rules)| *rules != of(&self.defaults));
        (of(&self.defaults), self.purge_unused_after(None), own.collect::<Vec<_>>())
    }

    pub fn has_host_objects(&self) -> bool {
        self.zones.values().any(|zone| zone.name_servers == NsForm::Objects)
    }

    /// A subordinate host follows its zone. Contacts and external hosts belong to no zone, and
    /// get the shortest time that any zone sets.
    pub fn purge_unused_after(&self, superordinate: Option<&DomainName>) -> Option<Span> {
        let set = |zone: &ZonePolicy| Some(zone.purge_unused_after).filter(|span| !span.is_zero());
        match superordinate {
            Some(domain) => set(self.for_domain(domain)),
            None => self.zones.values().filter_map(|zone| set(zone)).min_by_key(|span| span.duration()),
        }
    }
}
