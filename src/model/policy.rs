//! What the RFCs leave to each registry: zones, periods and limits.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::value::{
    grace::Phase,
    name::{DomainName, Zone},
    priority::Delays,
    refusal::{Code, Refusal},
    roid::RoidSuffix,
    text::{ClientId, Literal},
    time::{Period, Span, Time},
};

/// The keys of [`ZonePolicy`] that a zone sets for itself.
pub type ZoneKeys = serde_json::Map<String, serde_json::Value>;
pub type AddedZones = BTreeMap<Zone, ZoneKeys>;

#[derive(Clone, Debug)]
pub struct Policy {
    pub registry: RegistryPolicy,
    /// The rules for what belongs to no zone: contacts, and domains whose zone is no longer served.
    pub defaults: ZonePolicy,
    pub zones: BTreeMap<Zone, ZonePolicy>,
}

#[derive(Clone, Debug, Deserialize)]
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
            urs_name_servers: ["ns1.urs-provider.invalid", "ns2.urs-provider.invalid"]
                .map(DomainName::literal)
                .into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ZonePolicy {
    pub add_grace: Span,
    pub renew_grace: Span,
    pub auto_renew_grace: Span,
    pub transfer_grace: Span,
    pub pending_transfer: Span,
    /// How long after its creation or its last transfer a domain cannot be transferred.
    pub transfer_lock: Span,
    pub redemption: Span,
    pub pending_restore: Span,
    pub pending_delete: Span,
    pub on_expiry: Expiry,
    /// How long an expired name that is not renewed stays before it is deleted.
    pub expiry_delay: Span,
    /// Zero turns the purge off.
    pub purge_unused_after: Span,
    pub max_years: u8,
    /// A period in months must be a multiple of twelve.
    pub whole_years: bool,
    pub name_servers: NsForm,
    pub max_name_servers: usize,
    pub max_dnssec_records: usize,
    pub registrant: Presence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Expiry {
    Renew,
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Presence {
    Optional,
    Required,
    Forbidden,
}

impl Default for ZonePolicy {
    fn default() -> Self {
        Self {
            add_grace: Span::days(5),
            renew_grace: Span::days(5),
            auto_renew_grace: Span::days(45),
            transfer_grace: Span::days(5),
            pending_transfer: Span::days(5),
            transfer_lock: Span::days(60),
            redemption: Span::days(30),
            pending_restore: Span::days(7),
            pending_delete: Span::days(5),
            on_expiry: Expiry::Renew,
            expiry_delay: Span::days(0),
            purge_unused_after: Span::days(0),
            max_years: 10,
            whole_years: true,
            name_servers: NsForm::Objects,
            max_name_servers: 13,
            max_dnssec_records: 8,
            registrant: Presence::Optional,
        }
    }
}

impl ZonePolicy {
    pub fn check(&self) -> Result<(), Refusal> {
        match self.max_years {
            0 => Err(Code::Range.because("max_years: must be at least 1").field("max_years")),
            _ => Ok(()),
        }
    }

    fn with(&self, keys: &ZoneKeys) -> Result<Self, Refusal> {
        let mut merged = serde_json::json!(self);
        keys.iter().for_each(|(key, value)| merged[key] = value.clone());
        let rules: Self =
            serde_json::from_value(merged).map_err(|why| Code::Policy.because(why.to_string()))?;
        rules.check().map(|()| rules)
    }

    pub fn length_of(&self, phase: Phase) -> Span {
        match phase {
            Phase::Redemption => self.redemption,
            Phase::PendingRestore => self.pending_restore,
            Phase::PendingDelete => self.pending_delete,
        }
    }

    pub fn latest_expiry(&self, now: Time) -> Time {
        now.plus_months(u32::from(self.max_years) * 12)
    }

    pub fn permit_expiry(&self, expiry: Time, now: Time) -> Result<(), Refusal> {
        if expiry <= self.latest_expiry(now) {
            return Ok(());
        }
        Err(Code::Policy
            .because(format!("the expiry would be {expiry}, over {} years from now", self.max_years)))
    }

    pub fn permit_period(&self, period: Period) -> Result<(), Refusal> {
        let months = period.months();
        if self.whole_years && !months.is_multiple_of(12) {
            return Err(Code::Policy
                .because(format!("this zone takes whole years, and {months} months is not"))
                .field("years"));
        }
        Ok(())
    }
}

impl Policy {
    /// A zone that the configuration lists keeps its configured rules.
    pub fn with_zones(&self, added: &AddedZones) -> Result<Self, Refusal> {
        let mut policy = self.clone();
        for (zone, keys) in added.iter().filter(|(zone, _)| !self.zones.contains_key(zone)) {
            let mut rules = self.defaults.with(keys)?;
            // The greeting, which is fixed at start, offers no host objects.
            if !self.has_host_objects() {
                rules.name_servers = NsForm::Attributes;
            }
            policy.zones.insert(zone.clone(), rules);
        }
        Ok(policy)
    }

    /// The most specific zone that `name` is or lies in.
    pub fn zone_of(&self, name: &DomainName) -> Option<(&Zone, &ZonePolicy)> {
        let depth = |zone: &Zone| if &**zone == "." { 0 } else { zone.len() };
        self.zones.iter().filter(|(zone, _)| name.is_within(zone)).max_by_key(|(zone, _)| depth(zone))
    }

    /// The zone that `name` is directly under.
    pub fn zone_of_domain(&self, name: &DomainName) -> Option<(&Zone, &ZonePolicy)> {
        let parent = name.split_once('.').map_or(".", |(_, parent)| parent);
        self.zones.iter().find(|(zone, _)| ***zone == *parent)
    }

    pub fn for_domain(&self, name: &DomainName) -> &ZonePolicy {
        self.zone_of_domain(name).map_or(&self.defaults, |(_, policy)| policy)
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

    pub fn has_host_objects(&self) -> bool {
        self.zones.values().any(|zone| zone.name_servers == NsForm::Objects)
    }

    /// A subordinate host follows its zone. Contacts and external hosts belong to no zone, and
    /// get the shortest time that any zone sets.
    pub fn purge_unused_after(&self, superordinate: Option<&DomainName>) -> Option<Span> {
        let set = |zone: &ZonePolicy| Some(zone.purge_unused_after).filter(|span| !span.is_zero());
        match superordinate {
            Some(domain) => set(self.for_domain(domain)),
            None => self.zones.values().filter_map(set).min_by_key(|span| span.duration()),
        }
    }
}

/// The two ways to name a name server (RFC 5731 §1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum NsForm {
    #[strum(to_string = "hostObj")]
    Objects,
    #[strum(to_string = "hostAttr")]
    Attributes,
}
