//! What the configuration and its fixtures describe: loading it, and going back to it.

pub mod fixtures;
pub mod footprint;
pub mod lapsed;
pub mod loadable;
pub mod loaded;
mod offer;
pub mod origins;
pub mod provenance;
pub mod reset;
pub mod start;
mod zones;
