//! A sandbox inside the calling process.

mod action;
mod fault;
mod money;
mod sandbox;
mod soak;
mod watch;

pub use self::{
    action::Action,
    fault::Fault,
    money::LedgerEntry,
    sandbox::{Error, Message, Sandbox},
    soak::Difference,
    watch::{Delivery, Frame, Search},
};
