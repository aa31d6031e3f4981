//! A sandbox inside the calling process.

mod action;
mod builder;
mod call;
mod error;
mod extensions;
mod fault;
mod logs;
mod money;
mod objects;
mod registrars;
mod runs;
mod sandbox;
mod server;
mod soak;
mod state;
mod watch;
mod zones;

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
