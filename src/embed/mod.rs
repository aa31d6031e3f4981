//! A sandbox inside the calling process.

mod action;
mod builder;
mod error;
mod fault;
mod money;
mod sandbox;
mod server;
mod soak;
mod watch;

pub use self::{
    action::Action,
    builder::Builder,
    error::Error,
    fault::Fault,
    money::LedgerEntry,
    sandbox::{Message, Sandbox},
    soak::Difference,
    watch::{Delivery, Frame, Search},
};
