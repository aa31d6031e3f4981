//! The admin listener of a whole server: which registry a request is for, and the calls that span several.

pub mod addresses;
mod by_zone;
pub mod catalog;
mod events;
mod metrics;
mod mount;
mod portfolio;
mod rdap;
pub mod root;
mod routes;
mod state;
