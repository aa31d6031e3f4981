//! The queries, a file for each table or group of tables.

mod change_requests;
mod deliveries;
pub mod documents;
mod entities;
mod floor;
mod history;
mod messages;
pub mod objects;
mod registrars;
pub mod schedule;
mod snapshots;
mod waits;
mod whole;
