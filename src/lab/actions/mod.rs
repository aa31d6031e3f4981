//! The operator's actions: their names, their fields, and the command that each one is.

mod action;
mod transfer;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

pub use self::action::{COMMON_FIELDS, Common, Maker, OperatorAction, actor};
use self::action::{Words, action};
use super::input::NoFields;
use crate::model::{
    actor::OPERATOR,
    command::{Command, Suspension, Update},
    value::{
        grace::RestoreOp,
        key::{Key, Kind},
        name::DomainName,
        status::{Lock, StatusEntry},
        text::ContactId,
        time::{MonthDay, Years},
    },
};

const BATCH: &str = "Batch";
const URS: &str = "URS Admin";
const UDRP: &str = "UDRP Admin";

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Renew {
    /// One, if left out.
    #[serde(default)]
    years: Years,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Delete {
    /// The object is gone at once, and is never pendingDelete.
    #[serde(default)]
    purge: bool,
    /// Statuses that a domain gets as it is deleted, such as `serverHold`.
    #[serde(default)]
    statuses: Vec<StatusEntry>,
}

impl Delete {
    fn command(self, object: Key, automatic: bool) -> Option<Command> {
        Some(match self.statuses.is_empty() {
            true => Command::Delete { object, automatic, purge: self.purge },
            false => Command::DeleteWithStatuses { name: name(object)?, automatic, statuses: self.statuses },
        })
    }
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Restore {
    /// If left out, the step that the domain is waiting for.
    op: Option<RestoreOp>,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct AutoPurge {
    /// Runs auto-delete first on an object that is not pendingDelete.
    #[serde(default)]
    force: bool,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct MoveExpiry {
    /// The month and day to move the expiry to, such as `05-31`.
    month_day: MonthDay,
}

fn name(key: Key) -> Option<DomainName> {
    match key {
        Key::Domain(name) | Key::Host(name) => Some(name),
        Key::Contact(_) => None,
    }
}

fn id(key: Key) -> Option<ContactId> {
    match key {
        Key::Contact(id) => Some(id),
        Key::Domain(_) | Key::Host(_) => None,
    }
}

fn of_every_kind(kind: Kind) -> Vec<OperatorAction> {
    let update = |words: Words, example: Value| match kind {
        Kind::Domain => {
            action(kind, words, example, |key, it: Update<_, _>| Some(Command::UpdateDomain(name(key)?, it)))
        }
        Kind::Host => {
            action(kind, words, example, |key, it: Update<_, _>| Some(Command::UpdateHost(name(key)?, it)))
        }
        Kind::Contact => {
            action(kind, words, example, |key, it: Update<_, _>| Some(Command::UpdateContact(id(key)?, it)))
        }
    };
    vec![
        update(
            ("update", "Add, remove or change values", OPERATOR, "Registry update"),
            json!({"add": {"statuses": ["serverDeleteProhibited"]}}),
        ),
        action(
            kind,
            ("lock", "Set the registry lock", OPERATOR, "Registry Lock"),
            json!({}),
            |key, NoFields {}| Some(Command::Lock(key, Lock::Registry)),
        ),
        action(
            kind,
            ("unlock", "Lift the registry lock", OPERATOR, "Registry Unlock"),
            json!({}),
            |key, NoFields {}| Some(Command::Unlock(key, Lock::Registry)),
        ),
        action(
            kind,
            ("delete", "Delete, or with purge, remove at once", OPERATOR, "Registry delete"),
            json!({"purge": false}),
            |object, it: Delete| it.command(object, false),
        ),
        action(
            kind,
            ("auto-delete", "Delete as the registry's batch does", BATCH, "Automatic delete"),
            json!({"purge": false}),
            |object, it: Delete| it.command(object, true),
        ),
        action(
            kind,
            ("auto-purge", "Purge what is pendingDelete", BATCH, "Past the pendingDelete period"),
            json!({"force": true}),
            |object, AutoPurge { force }| Some(Command::AutoPurge { object, force }),
        ),
        update(
            (
                "custom",
                "Report an operation of any name, with or without an update",
                OPERATOR,
                "Custom operation",
            ),
            json!({"op": "verify"}),
        ),
    ]
}

fn of_domains() -> Vec<OperatorAction> {
    let (kind, case) = (Kind::Domain, |kind, id| json!({"case": {"type": kind, "id": id}}));
    vec![
        action(
            kind,
            ("urs-lock", "Lock for a URS case", URS, "URS Lock"),
            case("urs", "urs123"),
            |key, NoFields {}| Some(Command::Lock(key, Lock::Urs)),
        ),
        action(
            kind,
            ("urs-suspend", "Lock, and delegate to the URS provider", URS, "URS Suspension"),
            json!({}),
            |key, it: Suspension| Some(Command::Suspend(name(key)?, it)),
        ),
        action(
            kind,
            ("urs-rollback", "Undo a URS lock or suspension", URS, "URS Rollback"),
            json!({}),
            |key, NoFields {}| Some(Command::Unlock(key, Lock::Urs)),
        ),
        action(
            kind,
            ("udrp-lock", "Lock for a UDRP case", UDRP, "UDRP Lock"),
            case("udrp", "D2030-0001"),
            |key, NoFields {}| Some(Command::Lock(key, Lock::Udrp)),
        ),
        action(
            kind,
            ("udrp-unlock", "Lift a UDRP lock", UDRP, "UDRP Unlock"),
            json!({}),
            |key, NoFields {}| Some(Command::Unlock(key, Lock::Udrp)),
        ),
        action(
            kind,
            ("renew", "Add years to the registration", OPERATOR, "Registry renewal"),
            json!({"years": 1}),
            |key, Renew { years }| {
                Some(Command::Renew {
                    name: name(key)?,
                    current_expiry: None,
                    period: years.0,
                    fields: Default::default(),
                })
            },
        ),
        action(
            kind,
            ("auto-renew", "Renew as at expiry, now", BATCH, "Automatic renewal"),
            json!({}),
            |key, NoFields {}| Some(Command::AutoRenew(name(key)?)),
        ),
        action(
            kind,
            ("sync", "Move the expiry to a month and day", OPERATOR, "Expiry sync"),
            json!({"month_day": "05-31"}),
            |key, MoveExpiry { month_day }| Some(Command::Sync(name(key)?, month_day)),
        ),
        action(
            kind,
            ("restore", "Request or report a restore", OPERATOR, "Registry restore"),
            json!({}),
            |key, Restore { op }| Some(Command::Restore(name(key)?, op)),
        ),
        action(
            kind,
            ("approve", "Approve the command that is under review", OPERATOR, "Approved on review"),
            json!({}),
            |key, NoFields {}| Some(Command::Decide(name(key)?, true)),
        ),
        action(
            kind,
            ("reject", "Reject the command that is under review", OPERATOR, "Rejected on review"),
            json!({}),
            |key, NoFields {}| Some(Command::Decide(name(key)?, false)),
        ),
    ]
}

/// What a named action is built on if it names no other.
pub fn notice_only(kind: Kind) -> OperatorAction {
    let words = ("", "Send a notice, and change nothing", OPERATOR, "Registry notice");
    action(kind, words, json!({}), |key, NoFields {}| Some(Command::Notify(key)))
}

/// The built-in ones.
pub fn actions() -> Vec<OperatorAction> {
    let transfers = [Kind::Domain, Kind::Contact].map(transfer::action);
    of_domains().into_iter().chain(transfers).chain(Kind::ALL.into_iter().flat_map(of_every_kind)).collect()
}
