//! Postgres: reaching it, talking to it in few round trips, and locking what a writer touches.

pub mod batch;
pub mod link;
pub mod locks;
pub mod schema;
pub mod session;
pub mod source;
