//! The registries of a server: their ports, stores and fixtures, and the clock that they share.

pub mod split;
pub mod stores;
