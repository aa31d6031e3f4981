//! Fees: RFC 8748, and the drafts that registries still run, as wire versions of one set of rules.

mod read;
pub mod rows;
mod schema;
mod version;
mod write;
