//! What is particular to SQLite.

pub mod link;
pub mod object_cache;
mod redo_log;
pub mod source;
