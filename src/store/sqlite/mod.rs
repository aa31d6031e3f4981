//! What is particular to SQLite.

pub mod link;
pub mod object_cache;
pub mod source;
