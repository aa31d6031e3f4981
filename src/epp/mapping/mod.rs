//! The object mappings of RFC 5731, 5732 and 5733.

pub mod common;
pub mod contact;
pub mod domain;
pub mod host;
