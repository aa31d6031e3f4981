//! New objects as an operator describes them, in an admin request or a fixture file.

use std::net::IpAddr;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    command::{Command, NewDomain, NewHost, Origin},
    file_problem::FileProblems,
    object::{
        contact::{ContactData, Disclose, Email, Phone, PostalInfo},
        domain::{DomainContact, NameServer},
    },
    registrar::NewRegistrar,
    value::{
        auth::AuthInfo,
        dnssec::{DnsKey, Ds},
        grace::Phase,
        moment::Moment,
        name::DomainName,
        refusal::{Code, Refusal},
        status::StatusEntry,
        text::{ClientId, ContactId},
        time::{Time, Years},
    },
};
use crate::model::description::fields::FieldValues;

pub trait Draft: Send + 'static {
    /// The create command, with relative dates counted from `now`.
    fn command(self, now: Time) -> Command;
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Fixtures {
    pub registrars: Vec<NewRegistrar>,
    pub contacts: Vec<ContactDraft>,
    pub hosts: Vec<HostDraft>,
    pub domains: Vec<DomainDraft>,
    /// Makes up the hosts and contacts that the domains use and that do not exist.
    pub create_missing: bool,
}

impl Fixtures {
    pub fn is_empty(&self) -> bool {
        self.registrars.is_empty()
            && self.contacts.is_empty()
            && self.hosts.is_empty()
            && self.domains.is_empty()
    }

    /// Moves the hosts that were meant to be external, and whose zone is served, under `.invalid`.
    pub fn keep_hosts_external(&mut self, is_in_served_zone: impl Fn(&DomainName) -> bool) {
        for host in self.hosts.iter_mut().filter(|it| it.addresses.is_empty() && is_in_served_zone(&it.name))
        {
            let Ok(moved) = format!("{}.invalid", host.name).parse::<DomainName>() else { continue };
            let uses = self.domains.iter_mut().flat_map(|domain| &mut domain.ns);
            uses.filter(|server| server.name == host.name).for_each(|server| server.name = moved.clone());
            host.name = moved;
        }
    }
}

/// Fixtures, and where they came from.
#[derive(Clone)]
pub struct FixtureFile {
    pub name: String,
    pub fixtures: Fixtures,
    /// Who gets a domain whose own registrar is not one of the sandbox's.
    pub sponsor: Option<ClientId>,
    /// What was found wrong when it was read. The rows that have a problem are not among the fixtures.
    pub flaws: FileProblems,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DomainDraft {
    pub name: DomainName,
    pub registrar: ClientId,
    #[serde(skip)]
    pub line: Option<usize>,
    /// Without `created_at`, it is at least a year old, as a domain in a portfolio is taken to be.
    #[serde(skip)]
    pub is_established: bool,
    pub created_at: Option<Moment>,
    #[serde(default)]
    pub statuses: Vec<StatusEntry>,
    /// One, if left out.
    pub years: Option<Years>,
    pub expires_at: Option<Moment>,
    /// Makes a domain that is deleted, and at the start of this phase.
    pub state: Option<Phase>,
    pub registrant: Option<ContactId>,
    #[serde(default)]
    pub contacts: Vec<DomainContact>,
    #[serde(default)]
    pub ns: Vec<NameServer>,
    #[serde(default)]
    pub ds: Vec<Ds>,
    #[serde(default)]
    pub keys: Vec<DnsKey>,
    pub max_sig_life: Option<u32>,
    pub auth_info: Option<AuthInfo>,
    #[serde(default)]
    pub fields: FieldValues,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct HostDraft {
    pub name: DomainName,
    pub registrar: ClientId,
    #[serde(skip)]
    pub line: Option<usize>,
    created_at: Option<Moment>,
    #[serde(default)]
    statuses: Vec<StatusEntry>,
    #[serde(default)]
    pub addresses: Vec<IpAddr>,
    #[serde(default)]
    fields: FieldValues,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ContactDraft {
    pub id: ContactId,
    pub registrar: ClientId,
    #[serde(skip)]
    pub line: Option<usize>,
    created_at: Option<Moment>,
    #[serde(default)]
    statuses: Vec<StatusEntry>,
    postal_info: Option<Vec<PostalInfo>>,
    voice: Option<Phone>,
    fax: Option<Phone>,
    email: Option<Email>,
    disclose: Option<Disclose>,
    auth_info: Option<AuthInfo>,
    #[serde(default)]
    fields: FieldValues,
}

fn origin(
    sponsor: ClientId,
    created_at: Option<Moment>,
    statuses: Vec<StatusEntry>,
    fields: FieldValues,
    now: Time,
) -> Origin {
    Origin { sponsor, created_at: created_at.map(|moment| moment.resolve(now)), statuses, fields }
}

impl DomainDraft {
    pub fn established(name: DomainName, registrar: ClientId) -> Self {
        let (line, created_at, statuses, years, expires_at, state, registrant) = Default::default();
        let (contacts, ns, ds, keys, max_sig_life, auth_info) = Default::default();
        Self {
            name,
            registrar,
            line,
            is_established: true,
            created_at,
            statuses,
            years,
            expires_at,
            state,
            registrant,
            contacts,
            ns,
            ds,
            keys,
            max_sig_life,
            auth_info,
            fields: FieldValues::default(),
        }
    }

    /// Refuses `years` where the two dates leave it nothing to decide.
    pub fn check(&self, now: Time) -> Result<(), Refusal> {
        let (Some(Years(period)), Some(created), Some(expires)) =
            (self.years, self.created_at, self.expires_at)
        else {
            return Ok(());
        };
        match created.resolve(now).plus_months(period.months()).date() == expires.resolve(now).date() {
            true => Ok(()),
            false => Err(Code::Policy
                .because("created_at and expires_at are not that many years apart; give two of the three")
                .field("years")),
        }
    }
}

impl Draft for DomainDraft {
    fn command(self, now: Time) -> Command {
        let Self { name, registrant, contacts, ns, ds, keys, max_sig_life, auth_info, .. } = self;
        let (period, mut expires_at) =
            (self.years.unwrap_or_default().0, self.expires_at.map(|moment| moment.resolve(now)));
        let implied = if self.is_established && self.created_at.is_none() {
            let (expiry, year_ago) = (*expires_at.get_or_insert(now.plus_months(12)), now.minus_months(12));
            (1..).map(|years| expiry.minus_months(years * 12)).find(|anniversary| *anniversary <= year_ago)
        } else {
            // A domain that expires in three days was not registered today.
            expires_at.map(|expiry| expiry.minus_months(period.months()).min(now))
        };
        Command::CreateDomain(
            origin(
                self.registrar,
                self.created_at.or(implied.map(Moment::At)),
                self.statuses,
                self.fields,
                now,
            ),
            NewDomain {
                extension_data: Default::default(),
                extensions: Default::default(),
                name,
                period,
                expires_at,
                phase: self.state,
                registrant,
                contacts,
                ns,
                ds,
                keys,
                max_sig_life,
                auth_info,
            },
        )
    }
}

impl Draft for HostDraft {
    fn command(self, now: Time) -> Command {
        let origin = origin(self.registrar, self.created_at, self.statuses, self.fields, now);
        Command::CreateHost(origin, NewHost { name: self.name, addresses: self.addresses })
    }
}

impl Draft for ContactDraft {
    fn command(self, now: Time) -> Command {
        let Self { voice, fax, disclose, .. } = self;
        let ContactData { id, postal_info, email, .. } = ContactData::placeholder(self.id);
        let (postal_info, email) = (self.postal_info.unwrap_or(postal_info), self.email.unwrap_or(email));
        Command::CreateContact(
            origin(self.registrar, self.created_at, self.statuses, self.fields, now),
            ContactData { id, postal_info, voice, fax, email, disclose },
            self.auth_info,
        )
    }
}
