//! A sandbox inside the calling process.

mod action;
mod money;
mod sandbox;
mod soak;
mod watch;

pub use self::{
    action::Action,
    money::LedgerEntry,
    sandbox::{Error, Message, Sandbox},
    soak::Difference,
    watch::{Delivery, Frame, Search},
};
