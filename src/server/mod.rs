//! The EPP listener, its sessions and the dispatcher.

mod connection;
mod dispatch;
mod exchange;
pub mod listener;
mod login;
mod rates;
pub mod reply;
pub mod session;
mod session_counts;
pub mod shared;
