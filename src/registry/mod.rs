//! The registry's rules. A registrar, an operator and the clock all go through the same
//! operations, each a method of `Flow` in the file that is named after it.

mod answer;
mod browse;
mod bulk;
mod change_request;
mod clock;
mod described;
mod domain;
mod error;
mod export;
mod extension;
mod flow;
mod handle;
mod hooks;
mod idempotency;
mod money;
mod notify;
mod object;
mod operate;
mod outage;
mod passwords;
mod poll;
mod prefetch;
mod progress;
mod query;
mod registrars;
mod seed;
mod transaction;
mod versioned_policy;
mod zone;

pub use self::{
    bulk::{BulkResult, Selection},
    error::Error,
    extension::maintenance::MaintenanceChange,
    handle::Registry,
    idempotency::Idempotency,
    money::ledger::LedgerRange,
    seed::{
        footprint::Footprint, lapsed::LAPSED, loadable::LoadOptions, loaded::Loaded, origins::Seed,
        provenance::Provenance, reset::ResetScope, start::has_started,
    },
    zone::{in_force::added_zones, view::ZoneView},
};
