//! What domains, hosts and contacts have in common.

use std::{collections::BTreeMap, fmt};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    domain::DomainData,
    extension_keys::{SHOWN, checked},
    info::{Details, Info},
    review::Review,
    transfer::Transfer,
};
use crate::model::{
    description::fields::FieldValues,
    extension::data::ExtensionData,
    policy::Policy,
    value::{
        auth::AuthInfo,
        case::Case,
        grace::Phase,
        key::{Key, Kind},
        name::DomainName,
        refusal::{Code, Refusal},
        roid::Roid,
        shape::is_default,
        status::{Lock, Prohibition, Status, StatusRules, Statuses},
        text::{ClientId, TrId},
        time::Time,
    },
};

/// The part of an object that is particular to its kind.
pub trait Data: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    const KIND: Kind;

    fn key(&self) -> Key;

    fn details(object: &Object<Self>) -> Details;

    /// The next thing that the clock does to this kind of object alone.
    fn next_event(object: &Object<Self>, policy: &Policy) -> Option<(Time, Event)>;

    /// The hosts and contacts that this object uses.
    fn links(&self) -> Vec<Key> {
        Vec::new()
    }

    fn superordinate(&self) -> Option<&DomainName> {
        None
    }

    fn domain(&self) -> Option<&DomainData> {
        None
    }

    /// For the operations that are alike for every kind but for a domain's expiry and grace.
    fn as_domain(&mut self) -> Option<&mut DomainData> {
        None
    }

    /// The statuses that follow from this kind's own state, such as `inactive`.
    fn own_statuses(&self) -> Vec<Status> {
        Vec::new()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object<T> {
    pub id: i64,
    pub roid: Roid,
    pub sponsor: ClientId,
    pub created_by: ClientId,
    pub created_at: Time,
    pub updated_by: Option<ClientId>,
    pub updated_at: Option<Time>,
    pub transferred_at: Option<Time>,
    pub statuses: Statuses,
    /// The case that each lock was set under. A lock is in force only while it holds a status.
    pub locks: BTreeMap<Lock, Option<Case>>,
    pub auth_info: Option<AuthInfo>,
    pub deletion: Option<Deletion>,
    /// The latest transfer, pending or not.
    pub transfer: Option<Transfer>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub review: Option<Review>,
    /// When the last domain stopped using this host or contact.
    pub released_at: Option<Time>,
    #[serde(default, rename = "kept", deserialize_with = "checked", skip_serializing_if = "is_default")]
    pub extension_data: ExtensionData,
    #[serde(default, skip_serializing_if = "FieldValues::is_empty")]
    pub fields: FieldValues,
    pub data: T,
    #[serde(skip)]
    pub related: Related,
}

/// What other objects say about this one. The store fills it in on each load.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Related {
    pub linked: bool,
    pub subordinate_hosts: Vec<DomainName>,
    pub superordinate_in_transfer: bool,
}

/// The state of an object that is `pendingDelete`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deletion {
    pub phase: Phase,
    pub until: Time,
    /// The registrar's command that was answered 1001, for the panData at the purge.
    pub command: Option<TrId>,
}

/// What the clock does to an object. Events due at the same instant run in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    GraceEnd,
    AuthInfoExpiry,
    TransferAnswer,
    TransferApproval,
    ReviewEnd,
    ScheduledDelete,
    ExpiryStage,
    AutoRenew,
    AutoDelete,
    RedemptionEnd,
    RestoreLapse,
    AutoPurge,
    UnusedPurge,
}

impl<T: Data> Object<T> {
    pub fn key(&self) -> Key {
        self.data.key()
    }

    pub fn pending_transfer(&self) -> Option<&Transfer> {
        self.transfer.as_ref().filter(|transfer| transfer.is_pending())
    }

    /// The one pending status that the object shows, if any.
    pub fn pending(&self) -> Option<Status> {
        if self.deletion.is_some() {
            Some(Status::PendingDelete)
        } else if self.pending_transfer().is_some() || self.related.superordinate_in_transfer {
            Some(Status::PendingTransfer)
        } else {
            self.review.as_ref().map(Review::status)
        }
    }

    /// Whether its create waits for review, so that nothing has been registered or paid for yet.
    pub fn is_pending_create(&self) -> bool {
        self.pending() == Some(Status::PendingCreate)
    }

    /// The locks that still hold a status, each with its case.
    pub fn locks_in_force(&self) -> impl Iterator<Item = (Lock, Option<&Case>)> {
        let held = self.locks.iter().filter(|(lock, _)| self.statuses.is_held_by(**lock));
        held.map(|(lock, case)| (*lock, case.as_ref()))
    }

    pub fn status_rules(&self, by_registrar: bool) -> StatusRules {
        StatusRules { kind: T::KIND, by_registrar, pending: self.pending() }
    }

    pub fn prohibited_by(&self, status: Status, what: impl fmt::Display) -> Refusal {
        Code::StatusProhibits
            .because(format!("{} has the status {status}, which prohibits {what}", self.key()))
    }

    /// Refuses `what` while the object is being deleted.
    pub fn require_live(&self, what: impl fmt::Display) -> Result<(), Refusal> {
        match self.deletion {
            Some(_) => Err(self.prohibited_by(Status::PendingDelete, what)),
            None => Ok(()),
        }
    }

    /// Refuses `what` if a pending action or a `…Prohibited` status stands against it.
    pub fn permit(&self, what: Prohibition) -> Result<(), Refusal> {
        match self.pending().or(self.statuses.prohibiting(what)) {
            Some(status) => Err(self.prohibited_by(status, what)),
            None => Ok(()),
        }
    }

    /// The object as an info response shows it to its sponsor, less the authInfo.
    ///
    /// A prohibition that the RFCs forbid beside the pending status is left out while that
    /// status lasts, and shows again after a restore or a transfer.
    pub fn info(&self) -> Info {
        let own = self.data.own_statuses();
        let pending = self.pending().or(own.iter().copied().find(|it| *it == Status::PendingDelete));
        let set = || {
            let shown = move |status: Status| !pending.is_some_and(|pending| status.clashes_with(pending));
            self.statuses.iter().filter(move |(status, _)| shown(*status))
        };
        let mut statuses: Vec<Status> = set().map(|(status, _)| status).chain(pending).collect();
        statuses.extend(own.into_iter().filter(|it| *it != Status::PendingDelete));
        if statuses.is_empty() {
            statuses.push(Status::Ok);
        }
        statuses.extend(self.related.linked.then_some(Status::Linked));
        statuses.sort();
        statuses.dedup();
        Info {
            details: T::details(self),
            roid: self.roid.clone(),
            registrar: self.sponsor.clone(),
            statuses,
            status_notes: set().filter_map(|(status, note)| Some((status, note?.clone()))).collect(),
            status_langs: set()
                .filter_map(|(status, _)| Some((status, self.statuses.bare_lang(status)?.clone())))
                .collect(),
            created_by: Some(self.created_by.clone()),
            created_at: self.created_at,
            updated_by: self.updated_by.clone(),
            updated_at: self.updated_at,
            transferred_at: self.transferred_at,
            fields: self.fields.clone(),
            extension_data: self.extension_data.only(SHOWN),
        }
    }

    pub fn next_event(&self, policy: &Policy) -> Option<(Time, Event)> {
        if let Some(deletion) = &self.deletion {
            let event = match deletion.phase {
                Phase::Redemption => Event::RedemptionEnd,
                Phase::PendingRestore => Event::RestoreLapse,
                Phase::PendingDelete => Event::AutoPurge,
            };
            return Some((deletion.until, event));
        }
        let approval = self.pending_transfer().map(|it| (it.action_at, Event::TransferApproval));
        let answer = self.pending_transfer().and_then(|it| Some((it.answer_at?, Event::TransferAnswer)));
        approval.into_iter().chain(answer).chain(T::next_event(self, policy)).min()
    }

    /// When a host or contact that no domain uses is purged, if the policy purges it at all.
    pub(super) fn unused_purge(&self, policy: &Policy) -> Option<(Time, Event)> {
        let after = policy.purge_unused_after(self.data.superordinate())?;
        let protected = self.related.linked
            || self.pending_transfer().is_some()
            || self.statuses.prohibiting(Prohibition::Delete).is_some();
        let since = self.released_at.unwrap_or(self.created_at);
        (!protected).then(|| (since.plus(after), Event::UnusedPurge))
    }
}
