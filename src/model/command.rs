//! What can be asked of the registry, whether by EPP, by HTTP or by a fixture.

use std::net::IpAddr;

use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    object::{
        contact::{Address, ContactData, Disclose, Email, Phone, PostalForm, PostalLine},
        domain::{DomainContact, NameServer},
        transfer::TransferOp,
    },
    value::{
        auth::{AuthInfo, Credential},
        dnssec::{DnsKey, Ds},
        grace::{Phase, RestoreOp},
        key::{Key, Kind},
        name::DomainName,
        shape::{is_default, nullable},
        status::{Lock, StatusEntry},
        text::{ClientId, ContactId, Identifier},
        time::{MonthDay, Period, Time},
    },
};
use crate::model::{description::fields::FieldValues, extension::data::ExtensionData};

/// A question that changes nothing.
#[derive(Debug)]
pub enum Query {
    /// The names stay as sent, since a malformed one is answered rather than refused.
    Check {
        kind: Kind,
        names: Vec<String>,
    },
    Info {
        object: Key,
        credential: Option<Credential>,
        hosts: HostsShown,
    },
    Transfer {
        object: Key,
        credential: Option<Credential>,
    },
}

impl Query {
    pub fn label(&self) -> (Kind, &'static str) {
        match self {
            Self::Check { kind, .. } => (*kind, "check"),
            Self::Info { object, .. } => (object.kind(), "info"),
            Self::Transfer { object, .. } => (object.kind(), "transfer-query"),
        }
    }
}

/// The `hosts` attribute of a domain info command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum HostsShown {
    #[default]
    All,
    Del,
    Sub,
    None,
}

/// An operation that changes objects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    CreateDomain(Origin, NewDomain),
    CreateHost(Origin, NewHost),
    CreateContact(Origin, ContactData, Option<AuthInfo>),
    UpdateDomain(DomainName, Update<DomainItems, DomainValues>),
    UpdateHost(DomainName, Update<HostItems, HostValues>),
    UpdateContact(ContactId, Update<ContactItems, ContactValues>),
    Renew {
        name: DomainName,
        current_expiry: Option<CurrentExpiry>,
        period: Period,
        #[serde(default, skip_serializing_if = "FieldValues::is_empty")]
        fields: FieldValues,
    },
    AutoRenew(DomainName),
    Sync(DomainName, MonthDay),
    Delete {
        object: Key,
        automatic: bool,
        purge: bool,
    },
    AutoPurge {
        object: Key,
        force: bool,
    },
    /// Without an `op`, the step that the domain is waiting for.
    Restore(DomainName, Option<RestoreOp>),
    Transfer(Key, TransferCommand),
    Lock(Key, Lock),
    Unlock(Key, Lock),
    Suspend(DomainName, Suspension),
    /// Approves, or with `false` rejects, the command that is under review.
    Decide(DomainName, bool),
    /// Changes nothing, and sends the notices of the operator's action.
    Notify(Key),
    /// An operator's delete that also sets these statuses.
    #[serde(rename = "withhold")]
    DeleteWithStatuses {
        name: DomainName,
        automatic: bool,
        statuses: Vec<StatusEntry>,
    },
}

impl Command {
    /// The object that the command acts on.
    pub fn object(&self) -> Key {
        match self {
            Self::CreateDomain(_, NewDomain { name, .. })
            | Self::UpdateDomain(name, _)
            | Self::Renew { name, .. }
            | Self::AutoRenew(name)
            | Self::Sync(name, _)
            | Self::Restore(name, _)
            | Self::Decide(name, _)
            | Self::DeleteWithStatuses { name, .. }
            | Self::Suspend(name, _) => Key::Domain(name.clone()),
            Self::CreateHost(_, NewHost { name, .. }) | Self::UpdateHost(name, _) => Key::Host(name.clone()),
            Self::CreateContact(_, ContactData { id, .. }, _) | Self::UpdateContact(id, _) => {
                Key::Contact(id.clone())
            }
            Self::Delete { object, .. }
            | Self::AutoPurge { object, .. }
            | Self::Transfer(object, _)
            | Self::Lock(object, _)
            | Self::Notify(object)
            | Self::Unlock(object, _) => object.clone(),
        }
    }

    /// What a description calls it, if a registrar can send it.
    pub fn verb(&self) -> Option<&'static str> {
        Some(match self {
            Self::CreateDomain(..) | Self::CreateHost(..) | Self::CreateContact(..) => "create",
            Self::UpdateDomain(..) | Self::UpdateHost(..) | Self::UpdateContact(..) => "update",
            Self::Renew { .. } => "renew",
            Self::Sync(..) => "sync",
            Self::Delete { .. } => "delete",
            Self::Restore(..) => "restore",
            Self::Transfer(_, TransferCommand { op, .. }) => match (*op)? {
                TransferOp::Request => "transfer",
                TransferOp::Approve => "transfer-approve",
                TransferOp::Reject => "transfer-reject",
                TransferOp::Cancel => "transfer-cancel",
            },
            _ => return None,
        })
    }

    /// The period that it asks for.
    pub fn period(&self) -> Option<Period> {
        match self {
            Self::CreateDomain(_, NewDomain { period, .. }) | Self::Renew { period, .. } => Some(*period),
            Self::Transfer(_, transfer) => transfer.period,
            _ => None,
        }
    }

    pub fn is_empty_update(&self) -> bool {
        match self {
            Self::UpdateDomain(_, update) => update.is_empty(),
            Self::UpdateHost(_, update) => update.is_empty(),
            Self::UpdateContact(_, update) => update.is_empty(),
            _ => false,
        }
    }

    /// A few words on a command that a change request can hold; `None` for any other.
    pub fn summary(&self) -> Option<String> {
        let verb = self.verb().filter(|_| !matches!(self, Self::Restore(..) | Self::Transfer(..)))?;
        Some(format!("{verb} {}", self.object()))
    }

    /// The authInfo that the command sets.
    pub fn auth_info_mut(&mut self) -> Option<&mut AuthInfo> {
        match self {
            Self::CreateDomain(_, NewDomain { auth_info, .. }) | Self::CreateContact(_, _, auth_info) => {
                auth_info.as_mut()
            }
            Self::UpdateDomain(_, Update { change: DomainValues { auth_info, .. }, .. })
            | Self::UpdateContact(_, Update { change: ContactValues { auth_info, .. }, .. }) => {
                auth_info.as_mut()?.as_mut()
            }
            _ => None,
        }
    }
}

/// What a new object of any kind starts with. Only an operator gives a date or statuses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub sponsor: ClientId,
    pub created_at: Option<Time>,
    pub statuses: Vec<StatusEntry>,
    #[serde(default, skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
}

impl From<&ClientId> for Origin {
    fn from(sponsor: &ClientId) -> Self {
        Self {
            sponsor: sponsor.clone(),
            created_at: None,
            statuses: Vec::new(),
            fields: FieldValues::default(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NewDomain {
    pub name: DomainName,
    pub period: Period,
    /// An operator's way to set the expiry instead of a period.
    pub expires_at: Option<Time>,
    /// An operator's way to make a domain that is deleted already.
    pub phase: Option<Phase>,
    pub registrant: Option<ContactId>,
    pub contacts: Vec<DomainContact>,
    pub ns: Vec<NameServer>,
    pub ds: Vec<Ds>,
    pub keys: Vec<DnsKey>,
    pub max_sig_life: Option<u32>,
    pub auth_info: Option<AuthInfo>,
    /// What the new domain is to keep.
    #[serde(default, rename = "kept")]
    pub extension_data: ExtensionData,
    /// What only the create itself needs.
    #[serde(flatten)]
    pub extensions: ExtensionData,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NewHost {
    pub name: DomainName,
    #[serde(default)]
    pub addresses: Vec<IpAddr>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Update<Items: Default, Values: Default> {
    pub add: Items,
    pub remove: Items,
    pub change: Values,
    /// Reports the update as a custom operation of this name.
    pub op: Option<Identifier>,
}

impl<Items: Default + PartialEq, Values: Default + PartialEq> Update<Items, Values> {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct DomainItems {
    pub statuses: Vec<StatusEntry>,
    pub ns: Vec<NameServer>,
    pub contacts: Vec<DomainContact>,
    pub ds: Vec<Ds>,
    pub keys: Vec<DnsKey>,
    #[serde(skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
}

/// In each `Option<Option<_>>`, `Some(None)` removes the value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "DomainChange")]
pub struct DomainValues {
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub registrant: Option<Option<ContactId>>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub auth_info: Option<Option<AuthInfo>>,
    pub max_sig_life: Option<u32>,
    /// Removes all DS records and keys, ahead of any that are added.
    pub clear_dnssec: bool,
    #[serde(skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct HostItems {
    pub statuses: Vec<StatusEntry>,
    pub addresses: Vec<IpAddr>,
    #[serde(skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "HostChange")]
pub struct HostValues {
    pub name: Option<DomainName>,
    #[serde(skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ContactItems {
    pub statuses: Vec<StatusEntry>,
    #[serde(skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "ContactChange")]
pub struct ContactValues {
    pub postal_info: Vec<PostalValues>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub voice: Option<Option<Phone>>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub fax: Option<Option<Phone>>,
    pub email: Option<Email>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub auth_info: Option<Option<AuthInfo>>,
    pub disclose: Option<Disclose>,
    #[serde(skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "PostalChange")]
pub struct PostalValues {
    #[serde(rename = "type")]
    pub form: PostalForm,
    pub name: Option<PostalLine>,
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub org: Option<Option<PostalLine>>,
    pub addr: Option<Address>,
}

/// The `curExpDate` of a renew: a day, in the time zone that the client gave with it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CurrentExpiry {
    pub date: NaiveDate,
    pub utc_offset_minutes: i32,
    /// The client gets its times with the quirk `local-times`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub was_shown_locally: bool,
}

impl CurrentExpiry {
    /// The day that `time` falls on, in the client's time zone.
    pub fn day_of(self, time: Time) -> NaiveDate {
        Time::from_millis(time.millis() + i64::from(self.utc_offset_minutes) * 60_000).date()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TransferCommand {
    /// Without one: a request if `to` is given or the registrar is not the sponsor, and an approval otherwise.
    pub op: Option<TransferOp>,
    /// The gaining registrar, when an operator asks.
    pub to: Option<ClientId>,
    pub period: Option<Period>,
    /// An operator's transfer that adds no time, as when a portfolio moves.
    pub keep_expiry: bool,
    pub credential: Option<Credential>,
    #[serde(flatten)]
    pub extensions: ExtensionData,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Suspension {
    pub ns: Option<Vec<NameServer>>,
    pub ds: Vec<Ds>,
}
