//! Domain objects (RFC 5731) with their grace periods (RFC 3915).

use std::{fmt, net::IpAddr};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::role::Role;
use crate::model::{
    money::{amount::Amount, bill::Charge, prices::Billed},
    object::expiry_stage::{ExpiryStage, ReachedStage},
    value::{
        dnssec::Dnssec,
        edit::List,
        grace::RgpStatus,
        key::Key,
        name::{DomainName, TypedName},
        shape::{ShortOrFull, is_default},
        status::Hold,
        text::{ClientId, ContactId},
        time::{Period, Span, Time},
    },
    zone_policy::{NsForm, ZonePolicy},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DomainData {
    pub name: DomainName,
    pub expires_at: Time,
    pub registrant: Option<ContactId>,
    pub contacts: Vec<DomainContact>,
    pub ns: Vec<NameServer>,
    pub dnssec: Dnssec,
    pub graces: Vec<Grace>,
    /// What a URS suspension set aside.
    pub suspended: Option<Suspended>,
    /// Until when a report is taken for a restore that did not wait for one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub report_until: Option<Time>,
    /// What a delete in the add grace period gave back. The time stays, so a restore charges it again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub refunded_create: Amount,
    /// When the authInfo lapses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub auth_info_until: Option<Time>,
    /// What it auto-renews by. In a zone that lists its periods, each create and renew sets it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub period: Option<Period>,
    /// When the clock is to delete it, as its sponsor has asked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delete_at: Option<Time>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reached: Option<ReachedStage>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DomainContact {
    #[serde(rename = "type")]
    pub role: Role,
    pub id: ContactId,
}

impl fmt::Display for DomainContact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)
    }
}

pub const MAX_CONTACTS: usize = 20;
pub const CONTACTS: List<DomainContact> = List { field: "contacts", noun: "contact", same: PartialEq::eq };

/// A name server: `"ns1.example.net"`, or an object that adds the glue of a host attribute.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "ShortOrFull<TypedName, GluedNameServer>")]
pub struct NameServer {
    pub name: DomainName,
    pub addresses: Vec<IpAddr>,
    /// `None` in a request that leaves the form to the zone.
    pub form: Option<NsForm>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct GluedNameServer {
    name: DomainName,
    #[serde(default)]
    addresses: Vec<IpAddr>,
    form: Option<NsForm>,
}

impl From<ShortOrFull<TypedName, GluedNameServer>> for NameServer {
    fn from(shape: ShortOrFull<TypedName, GluedNameServer>) -> Self {
        match shape {
            ShortOrFull::Short(TypedName(name)) => Self::named(name),
            ShortOrFull::Full(GluedNameServer { name, addresses, form }) => Self { name, addresses, form },
        }
    }
}

impl NameServer {
    pub fn named(name: DomainName) -> Self {
        Self { name, addresses: Vec::new(), form: None }
    }

    pub fn is_object(&self) -> bool {
        self.form == Some(NsForm::Objects)
    }
}

impl fmt::Display for NameServer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

pub const NAME_SERVERS: List<NameServer> =
    List { field: "ns", noun: "name server", same: |a, b| a.name == b.name };

/// An open grace period, with the move of the expiry that a delete takes back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grace {
    pub status: RgpStatus,
    pub until: Time,
    from: Time,
    to: Time,
    pub months: u32,
    /// What the sponsor paid, and gets back with the time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub paid: Amount,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suspended {
    pub ns: Vec<NameServer>,
    /// The host objects behind `ns`, in case they are renamed, changed or deleted meanwhile.
    pub hosts: Vec<SavedHost>,
    pub dnssec: Dnssec,
    pub client_hold: Option<Hold>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedHost {
    pub superordinate: Option<DomainName>,
    pub name: DomainName,
    pub sponsor: ClientId,
    pub addresses: Vec<IpAddr>,
}

impl Grace {
    pub fn billed(&self) -> Billed {
        match self.status {
            RgpStatus::AddPeriod => Billed::Create,
            RgpStatus::AutoRenewPeriod => Billed::AutoRenew,
            RgpStatus::TransferPeriod => Billed::Transfer,
            _ => Billed::Renew,
        }
    }
}

impl DomainData {
    /// A domain that uses nothing, and has no time yet.
    pub fn new(name: DomainName, created_at: Time, dnssec: Dnssec) -> Self {
        Self {
            name,
            expires_at: created_at,
            registrant: None,
            contacts: Vec::new(),
            ns: Vec::new(),
            dnssec,
            graces: Vec::new(),
            suspended: None,
            report_until: None,
            refunded_create: Amount::ZERO,
            auth_info_until: None,
            period: None,
            delete_at: None,
            reached: None,
        }
    }
    /// Adds `months` to the expiry, no further than `cap`, and opens a grace period.
    pub fn extend(&mut self, months: u32, cap: Option<Time>, status: RgpStatus, now: Time, grace: Span) {
        let from = self.expires_at;
        let full = from.plus_months(months);
        self.expires_at = cap.map_or(full, |cap| full.min(cap.max(from)));
        if !grace.is_zero() {
            self.graces.push(Grace {
                status,
                until: now.plus(grace),
                from,
                to: self.expires_at,
                months,
                paid: Amount::ZERO,
            });
        }
    }

    /// Opens the add grace period of a create that has waited. The expiry that its response gave stands,
    /// unless the wait has outlasted it.
    pub fn begin_registration(&mut self, months: u32, now: Time, add_grace: Span) {
        let promised = Some(self.expires_at).filter(|expiry| *expiry > now);
        self.graces.retain(|grace| grace.status != RgpStatus::AddPeriod);
        self.expires_at = now;
        self.extend(months, None, RgpStatus::AddPeriod, now, add_grace);
        self.expires_at = promised.unwrap_or(self.expires_at);
    }

    pub fn note_period(&mut self, period: Period, zone: &ZonePolicy) {
        self.period = Some(period).filter(|_| !zone.periods.is_empty());
    }

    pub fn renewal_months(&self) -> u32 {
        self.period.unwrap_or(Period::YEAR).months()
    }

    pub fn auto_renew(&mut self, now: Time, zone: &ZonePolicy) {
        self.extend(self.renewal_months(), None, RgpStatus::AutoRenewPeriod, now, zone.auto_renew_grace);
    }

    pub fn expiry_stage(&self) -> Option<&ExpiryStage> {
        self.reached.as_ref().filter(|it| it.expires_at == self.expires_at).map(|it| &it.stage)
    }

    pub fn next_expiry_stage<'z>(&self, zone: &'z ZonePolicy) -> Option<&'z ExpiryStage> {
        let passed = self.expiry_stage().map(|stage| stage.after.duration());
        zone.expiry_stages.iter().find(|stage| Some(stage.after.duration()) > passed)
    }

    pub fn enter_next_expiry_stage(&mut self, zone: &ZonePolicy) {
        let stage = self.next_expiry_stage(zone).cloned();
        self.reached = stage.map(|stage| ReachedStage { stage, expires_at: self.expires_at });
    }

    pub fn in_grace(&self, status: RgpStatus) -> bool {
        self.graces.iter().any(|grace| grace.status == status)
    }

    /// Closes every grace period, and takes back the time added under those that `refund` picks.
    pub fn close_graces(&mut self, refund: impl Fn(&Grace) -> bool) {
        for grace in std::mem::take(&mut self.graces).iter().rev().filter(|grace| refund(grace)) {
            self.take_back(grace);
        }
    }

    /// Only while it is in its grace period.
    pub fn take_back_last_auto_renewal(&mut self) {
        if let Some(last) = self.graces.iter().rposition(|grace| grace.status == RgpStatus::AutoRenewPeriod) {
            let grace = self.graces.remove(last);
            self.take_back(&grace);
        }
    }

    pub fn last_auto_renewal(&self) -> Option<&Grace> {
        self.graces.iter().rfind(|grace| grace.status == RgpStatus::AutoRenewPeriod)
    }

    /// Notes what was paid for the time that was just added, if that has a grace period.
    pub fn note_paid(&mut self, charge: &Charge) {
        let is_its = |grace: &&mut Grace| grace.billed() == charge.what && !charge.grace.is_zero();
        if let Some(grace) = self.graces.iter_mut().rfind(is_its) {
            grace.paid = charge.amount;
        }
    }

    fn take_back(&mut self, grace: &Grace) {
        // Subtracting months would not undo a trimmed period, nor one from 29 February.
        self.expires_at = match self.expires_at == grace.to {
            true => grace.from,
            false => self.expires_at.minus_months(grace.months),
        };
    }

    pub fn contact_ids(&self) -> impl Iterator<Item = &ContactId> {
        self.registrant.iter().chain(self.contacts.iter().map(|contact| &contact.id))
    }

    pub fn rename_host(&mut self, from: &DomainName, to: &DomainName) {
        self.ns.iter_mut().filter(|server| server.name == *from).for_each(|server| server.name = to.clone());
    }

    /// Stops using a host or contact.
    pub fn detach(&mut self, key: &Key) {
        match key {
            Key::Host(name) => self.ns.retain(|ns| ns.name != *name),
            Key::Contact(id) => {
                self.registrant.take_if(|registrant| registrant == id);
                self.contacts.retain(|contact| contact.id != *id);
            }
            Key::Domain(_) => {}
        }
    }
}
