//! The EPP listener, its sessions and the dispatcher.

mod connection;
mod dispatch;
pub mod listener;
mod rates;
mod seats;
pub mod session;
