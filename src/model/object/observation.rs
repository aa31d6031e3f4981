//! What another registry's frame shows of an object.

use std::net::IpAddr;

use super::{
    contact::ContactData,
    domain::{DomainContact, NameServer},
    transfer::Transfer,
};
use crate::model::{
    description::fields::FieldValues,
    value::{
        auth::AuthInfo,
        dnssec::Dnssec,
        grace::RgpStatus,
        key::Key,
        name::DomainName,
        roid::Roid,
        status::StatusEntry,
        text::{ClientId, ContactId},
        time::Time,
    },
};

#[derive(Clone)]
pub struct Observation {
    pub key: Key,
    pub shown: Shown,
}

/// `None` is what the frame does not say.
#[derive(Clone, Default)]
pub struct Shown {
    /// The object no longer exists.
    pub is_gone: bool,
    /// A transfer has just taken it from the registrar who was told.
    pub has_left: bool,
    pub roid: Option<Roid>,
    pub sponsor: Option<ClientId>,
    pub created_by: Option<ClientId>,
    pub created_at: Option<Time>,
    pub updated: Option<(Option<ClientId>, Option<Time>)>,
    pub transferred_at: Option<Option<Time>>,
    pub statuses: Option<Vec<StatusEntry>>,
    pub auth_info: Option<Option<AuthInfo>>,
    pub transfer: Option<Transfer>,
    pub fields: FieldValues,
    pub expires_at: Option<Time>,
    pub rgp_statuses: Option<Vec<RgpStatus>>,
    pub registrant: Option<Option<ContactId>>,
    pub contacts: Option<Vec<DomainContact>>,
    pub ns: Option<Vec<NameServer>>,
    pub subordinate_hosts: Vec<DomainName>,
    pub dnssec: Option<Dnssec>,
    pub addresses: Option<Vec<IpAddr>>,
    pub contact: Option<ContactData>,
}

impl From<Key> for Observation {
    /// Only that it exists.
    fn from(key: Key) -> Self {
        Self { key, shown: Shown::default() }
    }
}
