//! The operator's actions, as Rust values.

use serde_json::{Value, json};

/// A server-initiated operation, with what its messages say about it.
///
/// ```
/// # use epp_sandbox::{Action, Sandbox};
/// # let sandbox = Sandbox::start()?;
/// # sandbox.create_domain("a.example", "ClientX")?;
/// let purge = Action::purge().who("CSR").reason("Court order");
/// assert_eq!(sandbox.domain("a.example", purge)?[0].op.as_deref(), Some("purge"));
/// # Ok::<(), epp_sandbox::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Action {
    pub(super) name: String,
    pub(super) fields: Value,
}

macro_rules! actions {
    ($($(#[$doc:meta])* $function:ident($($argument:ident: $type:ty),*) => $name:literal $fields:tt;)*) => {
        $($(#[$doc])* pub fn $function($($argument: $type),*) -> Self {
            Self { name: $name.into(), fields: json!($fields) }
        })*
    };
}

impl Action {
    actions! {
        /// Locks a domain for a URS case.
        urs_lock() => "urs-lock" {};
        /// Approves the command that is under review.
        approve() => "approve" {};
        /// Rejects the command that is under review.
        reject() => "reject" {};
        /// Locks a domain and delegates it to the URS provider.
        urs_suspend() => "urs-suspend" {};
        /// Undoes a URS lock or suspension.
        urs_rollback() => "urs-rollback" {};
        /// Locks a domain for a UDRP case.
        udrp_lock() => "udrp-lock" {};
        /// Lifts a UDRP lock.
        udrp_unlock() => "udrp-unlock" {};
        /// Sets the registry lock.
        lock() => "lock" {};
        /// Lifts the registry lock.
        unlock() => "unlock" {};
        /// Adds and removes statuses, such as `serverHold`.
        update_statuses(add: &[&str], remove: &[&str]) => "update" {"add": {"statuses": add}, "remove": {"statuses": remove}};
        /// Adds years to a domain's registration.
        renew(years: u32) => "renew" {"years": years};
        /// Renews a domain now, as its expiry would.
        auto_renew() => "auto-renew" {};
        /// Moves a domain's expiry to the next such month and day.
        sync(month: u32, day: u32) => "sync" {"month_day": format!("{month:02}-{day:02}")};
        /// Requests a transfer on a registrar's behalf.
        request_transfer(to: &str) => "transfer" {"op": "request", "to": to};
        /// Approves the pending transfer.
        approve_transfer() => "transfer" {"op": "approve"};
        /// Cancels the pending transfer.
        cancel_transfer() => "transfer" {"op": "cancel"};
        /// Rejects the pending transfer.
        reject_transfer() => "transfer" {"op": "reject"};
        /// Makes an object pendingDelete.
        delete() => "delete" {};
        /// Removes an object at once.
        purge() => "delete" {"purge": true};
        /// Makes an object pendingDelete, as the registry's batch would.
        auto_delete() => "auto-delete" {};
        /// Purges an object that is pendingDelete.
        auto_purge() => "auto-purge" {};
        /// Takes the next step of a domain's restore: the request, and then the report.
        restore() => "restore" {};
        /// Reports an operation of the registry's own.
        custom(op: &str) => "custom" {"op": op};
    }

    /// An action that the preset or the configuration names, such as `cds-initialize`.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), fields: json!({}) }
    }

    /// Sets any field of the action, by its name in the admin API.
    pub fn with(mut self, field: &str, value: impl Into<Value>) -> Self {
        self.fields[field] = value.into();
        self
    }

    /// Who ran it, in 1 to 255 characters.
    pub fn who(self, who: &str) -> Self {
        self.with("who", who)
    }

    /// Why, in 1 to 32 characters.
    pub fn reason(self, reason: &str) -> Self {
        self.with("reason", reason)
    }

    /// The URS case that it was run under.
    pub fn urs_case(self, id: &str) -> Self {
        self.with("case", json!({"type": "urs", "id": id}))
    }

    /// The UDRP case that it was run under.
    pub fn udrp_case(self, id: &str) -> Self {
        self.with("case", json!({"type": "udrp", "id": id}))
    }

    /// Runs a transfer's step as this registrar's own command, with the same rules, charges and messages.
    pub fn as_registrar(mut self, id: &str) -> Self {
        self.fields.as_object_mut().and_then(|fields| fields.remove("to"));
        self.with("as", id)
    }

    /// The authInfo that a request [`as_registrar`](Self::as_registrar) shows.
    pub fn auth_info(self, auth_info: &str) -> Self {
        self.with("auth_info", auth_info)
    }

    /// Sends only the state after, where there are both.
    pub fn after_only(self) -> Self {
        self.with("states", "after")
    }
}
