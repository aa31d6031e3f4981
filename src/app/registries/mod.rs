//! The registries of a server: their ports, stores and fixtures, and the clock that they share.

pub mod group;
pub mod plan;
pub mod ports;
pub mod served;
pub mod split;
mod stores;
