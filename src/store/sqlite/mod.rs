//! What is particular to SQLite.

pub mod link;
mod parsed;
pub mod source;
