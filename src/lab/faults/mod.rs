//! Failures that the server causes on purpose.

mod armed;
mod fault;

pub use self::{
    armed::Faults,
    fault::{CommandPattern, FAULT_NOTE, Fault, FaultKind},
};
